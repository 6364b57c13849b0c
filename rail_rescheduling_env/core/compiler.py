"""How the core is compiled, and where the machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba import types

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, and compiled code cannot allocate.
_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    return _compile(function)


def compiled(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    # Left unsaid, `forceinline` is inherited from the caller, and the machine code outgrows the processor's cache.
    return _compile(function, no_cpython_wrapper=True, forceinline=False)


def inlined(function: F) -> F:
    """As `compiled`, for a small function on the hot path."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def expanded(function: F) -> F:
    """As `compiled`, for a function that returns a `Sim`: a real call would copy the records in it."""
    return _compile(function, no_cpython_wrapper=True, inline="always")


def _compile(function: F, **options: Any) -> F:
    config: Any = numba.config
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    usual, config.CACHE_DIR = config.CACHE_DIR, folder
    try:
        jit: Any = numba.jit
        dispatcher = jit(function, cache=bool(folder), **_OPTIONS, **options)
    finally:
        config.CACHE_DIR = usual
    # Numba would compile the function again for each width of integer, and for each constant, passed to it.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
    return dispatcher


def _widened(kind: Any) -> Any:
    return types.int64 if kind in types.signed_domain else types.unliteral(kind)


@cache
def _cache_folder(package: Path) -> str:
    """A writable folder named for the sources, or "" if there is none.

    Numba notices a change in a function's own file, but not in the file of a function that it calls.
    """
    digest = hashlib.sha256()
    for path in sorted({*Path(__file__).parent.glob("*.py"), *package.glob("*.py")}):
        source = path.read_bytes()
        if b"compiler import" in source or b"numba" in source or b"np.dtype(" in source:
            digest.update(source)
    for root in _cache_roots():
        folder = os.path.join(root, "rail-rescheduling", digest.hexdigest()[:16])
        try:
            os.makedirs(folder, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return ""


def _cache_roots() -> list[str]:
    system = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    roots = [os.environ.get("NUMBA_CACHE_DIR"), system, os.path.expanduser("~/.cache")]
    return [root for root in roots if root and not root.startswith("~")]
