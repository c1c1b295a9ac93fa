from collections.abc import Sequence
from typing import Any, final

@final
class Level:
    blocks: Any
    right: Any
    solution: Any
    def __init__(self, cells: Sequence[int], periodic: Sequence[bool], ndim: int) -> None: ...
    def factorise(self) -> None: ...
    def solve(self) -> None: ...
