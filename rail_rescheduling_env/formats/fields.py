"""Typed access to parsed JSON, with errors that say where.

A reader is a function from a JSON value to a Python value, such as `text`, `whole` or `list_of(text)`. msgspec and
pydantic would do the typing too, but their errors count trains where these name them, and neither can tell a
misspelt field from one that a user has added: they would read a file with "delay" as one with no delays.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, TypeVar, cast, overload

from ..errors import InputError, located

T = TypeVar("T")


class Fields:
    """A JSON object. Fields other than `known` are ignored, unless one looks like a misspelling."""

    def __init__(self, value: Any, known: Iterable[str]) -> None:
        if not isinstance(value, Mapping):
            raise expected("an object", value)
        self._values = value
        known = tuple(known)
        for name in value:
            if name in known:
                continue
            absent = [field for field in known if field not in value]
            meant = get_close_matches(str(name).lower(), absent, n=1, cutoff=0.8)
            if meant:
                raise InputError(f"there is no field {name!r}; did you mean {meant[0]!r}?")

    def get(self, name: str, read: Callable[[Any], T]) -> T:
        value = self.optional(name, read)
        if value is None:
            raise InputError(f"the field {name!r} is missing")
        return value

    @overload
    def optional(self, name: str, read: Callable[[Any], T]) -> T | None: ...

    @overload
    def optional(self, name: str, read: Callable[[Any], T], default: T) -> T: ...

    def optional(self, name: str, read: Callable[[Any], T], default: T | None = None) -> T | None:
        """The field's value, or `default` if it is absent or null."""
        value = self._values.get(name)
        if value is None:
            return default
        try:
            return read(value)
        except InputError as error:
            if str(error).startswith("["):  # A place in a list follows the name directly: `trains[3]`.
                raise InputError(f"{name}{error}") from None
            raise InputError(f"{name}: {error}") from None


def require_format(content: Any, newest: int, kind: str) -> int:
    """The file's format. A newer one is refused before anything else is read."""
    if not isinstance(content, Mapping) or "format" not in content:
        raise InputError(f"this is not {kind} file: it has no 'format' field")
    with located("format"):
        version = whole(content["format"])
    if version > newest:
        raise InputError(
            f"format {version} is newer than this version reads (up to {newest}); upgrade rail-rescheduling-env"
        )
    if version < 1:
        raise InputError(f"there is no format {version}")
    return version


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise expected("text in quotes", value)
    # JSON can spell half of a surrogate pair, which no file could then hold.
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"{value!a} is not valid Unicode")
    return value


def whole(value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise expected("a whole number", value)
    return int(value)


def number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e15 < cast(float, value) < 1e15:
        raise expected("a number", value)
    return float(value)


def list_of(read: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    def read_all(values: Any) -> tuple[T, ...]:
        if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
            raise expected("a list", values)
        items = []
        for index, value in enumerate(values):
            try:
                items.append(read(value))
            except InputError as error:
                raise InputError(f"[{index}]{_label(value)}: {error}") from None
        return tuple(items)

    return read_all


def _label(item: Any) -> str:
    """What a person would look for to find this item of a list, if it has anything of the kind."""
    if isinstance(item, Mapping):
        for field in ("name", "station", "from"):
            if isinstance(item.get(field), str):
                return f" ({item[field]!r})"
    return ""


def expected(what: str, value: Any) -> InputError:
    """The error for a value of the wrong type."""
    if isinstance(value, dict):
        found = "an object"
    elif isinstance(value, list):
        found = "a list"
    else:
        found = json.dumps(value, ensure_ascii=False, default=repr)[:60]
    return InputError(f"expected {what}, found {found}")
