"""The one line of text under the run buttons."""

import contextlib
import warnings
from collections.abc import Iterator

import cyibm as ib


class Status:
    """The latest message, and whether it reports an error."""

    def __init__(self) -> None:
        self.say("")

    def say(self, message: str, is_error: bool = False) -> None:
        self.message, self.is_error = message, is_error

    def report(self, error: Exception) -> None:
        is_ours = isinstance(error, ib.CaseError | ib.SolverError)
        self.say(str(error) if is_ours else f"{type(error).__name__}: {error}", is_error=True)

    @contextlib.contextmanager
    def noting_warnings(self) -> Iterator[None]:
        """The first `ResolutionWarning` within becomes the message."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ib.ResolutionWarning)
            yield
        for warning in caught:
            if warning.category is ib.ResolutionWarning:
                self.say(self.message or str(warning.message))
