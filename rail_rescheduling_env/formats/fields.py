"""Typed access to parsed JSON, with errors that say where."""

import json
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, TypeVar, cast

from ..errors import InputError, located
from ..model.clock import parse_time

T = TypeVar("T")


class Fields:
    """A JSON object. Fields other than `known` are ignored, unless one looks like a misspelling."""

    def __init__(self, value: Any, known: Iterable[str]) -> None:
        if not isinstance(value, Mapping):
            raise _expected("an object", value)
        self._values = value
        absent = [name for name in known if name not in value]
        for name in value.keys() - set(known):
            if meant := get_close_matches(str(name).lower(), absent, n=1, cutoff=0.8):
                raise InputError(f"there is no field {name!r}; did you mean {meant[0]!r}?")

    def get(self, name: str, read: Callable[[Any], T]) -> T:
        value = self.optional(name, read)
        if value is None:
            raise InputError(f"the field {name!r} is missing")
        return value

    def optional(self, name: str, read: Callable[[Any], T]) -> T | None:
        value = self._values.get(name)
        try:
            return None if value is None else read(value)
        except InputError as error:
            raise InputError(f"{name}{'' if str(error).startswith('[') else ': '}{error}") from None


def require_format(content: Any, newest: int, kind: str) -> None:
    """Refuse a file of a newer format before reading anything else of it."""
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


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise _expected("text in quotes", value)
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"{value!a} is not valid Unicode")
    return value


def whole(value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise _expected("a whole number", value)
    return int(value)


def number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e15 < cast(float, value) < 1e15:
        raise _expected("a number", value)
    return float(value)


def time(value: Any) -> int:
    if not isinstance(value, str):
        raise _expected('a time such as "13:05"', value)
    return parse_time(value)


def list_of(read: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    def read_all(values: Any) -> tuple[T, ...]:
        if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
            raise _expected("a list", values)
        items = []
        for index, value in enumerate(values):
            try:
                items.append(read(value))
            except InputError as error:
                label = value.get("name", value.get("station")) if isinstance(value, Mapping) else None
                raise InputError(f"[{index}]{f' ({label!r})' if isinstance(label, str) else ''}: {error}") from None
        return tuple(items)

    return read_all


def _expected(what: str, value: Any) -> InputError:
    shown = "an object" if isinstance(value, dict) else "a list" if isinstance(value, list) else None
    return InputError(f"expected {what}, found {shown or json.dumps(value, ensure_ascii=False, default=repr)[:60]}")
