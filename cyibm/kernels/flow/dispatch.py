"""Choosing the build of the flow kernel that suits this processor."""

import importlib
import importlib.util
import os
from types import ModuleType

from cyibm.kernels.core import machine


def available() -> list[str]:
    """The instruction sets that are built and that this processor runs, fastest first."""
    return [
        name
        for name in machine.instruction_sets()
        if importlib.util.find_spec(f"cyibm.kernels.flow.sweep_{name}")
    ]


def load(name: str) -> ModuleType:
    if name not in available():
        raise ImportError(
            f"CYIBM_INSTRUCTION_SET is {name!r}, which cannot run here; "
            f"unset it or choose from {', '.join(available())}"
        )
    return importlib.import_module(f"cyibm.kernels.flow.sweep_{name}")


INSTRUCTION_SET = os.environ.get("CYIBM_INSTRUCTION_SET") or available()[0]
sweep = load(INSTRUCTION_SET)
