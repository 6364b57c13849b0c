"""Dispatchers for `rail_rescheduling_env`, their training and their evaluation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .custom.model_agent import as_agent
    from .evaluation.evaluate import evaluate
    from .learning.train import train
    from .learning.vec_env import make_sb3_env
    from .solving import solve

__all__ = ["as_agent", "evaluate", "make_sb3_env", "solve", "train"]

# Loaded on first use, so that `rail-resched --help` waits for neither PyTorch nor a solver.
_HOMES = {
    "as_agent": ".custom.model_agent",
    "evaluate": ".evaluation.evaluate",
    "make_sb3_env": ".learning.vec_env",
    "solve": ".solving",
    "train": ".learning.train",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
