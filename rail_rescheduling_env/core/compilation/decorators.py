"""The decorators that mark a function for Numba to compile.

Compiled code runs without Numba's runtime. That saves counting references at every call, and it means that compiled
code cannot allocate: Python passes in every array that it needs.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types
from numba.core.registry import CPUDispatcher

from .cache import CodeCache
from .interpreted_memory import as_argument

F = TypeVar("F", bound=Callable[..., Any])

_config: Any = numba.config
INTERPRETED = bool(_config.DISABLE_JIT)  # With NUMBA_DISABLE_JIT=1, nothing is compiled.

_OPTIONS = {
    "nopython": True,
    "_nrt": False,
    "nogil": True,
    "error_model": "numpy",  # A division is not checked for zero.
    "no_cfunc_wrapper": True,
}


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    if INTERPRETED:
        return _interpreted_kernel(function)
    return _compile(function)


def compiled(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    # Left unsaid, `forceinline` is inherited from the caller, and the machine code outgrows the processor's cache.
    return _compile(function, no_cpython_wrapper=True, forceinline=False)


def inlined(function: F) -> F:
    """As `compiled`, for a small function on the hot path."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Any, **options: Any) -> Any:
    if INTERPRETED:
        return function
    return _CompiledFunction(function, targetoptions=_OPTIONS | options)


def _interpreted_kernel(function: Any) -> Any:
    @wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(over="ignore"):  # Random numbers are made by arithmetic that wraps round.
            return function(*map(as_argument, arguments))

    return run


class _CompiledFunction(CPUDispatcher):
    """What `numba.njit` makes, with our own cache and fewer variants of each function.

    Both changes rest on Numba's internals, which is why pyproject.toml bounds its version.
    """

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self._cache = CodeCache(self)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile the function again for each width of integer, and for each constant, passed to it.
        return super().get_call_template(tuple(map(_widened, args)), kws)


def _widened(kind: Any) -> Any:
    if kind in types.signed_domain:
        return types.int64
    return types.unliteral(kind)
