"""A digest of everything that goes into a compiled function.

Numba builds the functions that it calls, and the values of the constants that it names, into a function's machine code.
So the digest follows every name, whichever file it comes from. Comments and line numbers play no part.
"""

import ast
import hashlib
import inspect
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cache
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

_OUR_PACKAGES = "rail_rescheduling"


@cache
def fingerprint(function: Any) -> str:
    """The digest of a compiled function."""
    source = function.py_func
    parts = [
        source.__module__,
        source.__qualname__,
        repr(sorted(function.targetoptions.items())),
        repr(source.__defaults__),
        *_describe_code(source.__code__, source.__globals__),
    ]
    for cell in source.__closure__ or ():
        parts.append(_describe(cell.cell_contents, source.__code__.co_names))
    return digest_of(*parts)


def describe_types(kinds: Iterable[Any]) -> str:
    """The Numba types of a function's arguments. Numba's name for a named tuple leaves out the names of its fields."""
    parts = []
    for kind in kinds:
        parts.append(repr(kind))
        if isinstance(kind, types.NamedTuple | types.NamedUniTuple):
            parts.append(_describe_class(kind.instance_class))
        if isinstance(kind, types.Tuple | types.UniTuple | types.NamedTuple | types.NamedUniTuple):
            parts.append(describe_types(kind.types))
    return repr(parts)


def digest_of(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()


def _describe_code(code: CodeType, namespace: dict[str, Any]) -> Iterator[str]:
    yield code.co_code.hex()
    yield repr((code.co_names, code.co_varnames, code.co_argcount))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, namespace)
        else:
            yield repr(constant)
    for name in code.co_names:
        if name in namespace:
            yield _describe(namespace[name], code.co_names)


def _describe(value: Any, names: tuple[str, ...]) -> str:
    """A value that compiled code names. If it is a module, the code can reach those of its attributes in `names`."""
    if is_jitted(value):
        return fingerprint(value)
    if isinstance(value, ModuleType):
        return _describe_module(value, names)
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, np.dtype | types.Type):
        return str(value)
    if isinstance(value, tuple):
        return _describe_class(type(value)) + repr([_describe(item, names) for item in value])
    if isinstance(value, type):
        return _describe_class(value)
    if callable(value):
        return _describe_function(value)
    return repr(value)


def _describe_class(kind: type) -> str:
    name = f"{kind.__module__}.{kind.__qualname__}"
    if issubclass(kind, Enum):
        return f"{name} {list(kind)}"
    return f"{name} {getattr(kind, '_fields', '')} {getattr(kind, '_field_defaults', '')}"


def _describe_module(module: ModuleType, names: tuple[str, ...]) -> str:
    if not module.__name__.startswith(_OUR_PACKAGES):
        return module.__name__
    return repr([_describe(getattr(module, name), ()) for name in names if hasattr(module, name)])


def _describe_function(function: Any) -> str:
    """One of a library's, or one of ours that writes machine code itself, for which its whole file stands."""
    home = getattr(function, "__module__", None) or ""
    name = f"{home}.{function.__name__}"
    if home.startswith(_OUR_PACKAGES):
        return name + source_digest(inspect.getfile(inspect.unwrap(function)))
    return name


@cache
def source_digest(path: str) -> str:
    """The digest of a Python file, less its comments and layout."""
    with open(path, "rb") as file:
        return digest_of(ast.dump(ast.parse(file.read())))
