"""Named tuples that gained fields with format 2, and still unpack as they did before."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

Record = TypeVar("Record", bound=type)


def later_fields(*later: str) -> Callable[[Record], Record]:
    """Make a named tuple hold its last fields, `later`, only if one of them is set. By name they are always there.

    Programs write `name, priority, weight, calls = train`. That goes on working for every train of format 1. For an
    up train it fails, which is better than to take it for a down train.
    """
    return partial(_shortened, later=later)


def _shortened(whole: Any, later: tuple[str, ...]) -> Any:
    names = whole._fields
    first_later = names.index(later[0])
    unset = tuple(whole._field_defaults[name] for name in later)

    class Shortened(whole):
        __slots__ = ()
        _fields = _HeldFields(names)

        def __new__(cls, *values: Any, **named_values: Any) -> Any:
            held = whole(*values, **named_values)
            if held[first_later:] == unset:
                held = held[:first_later]
            return tuple.__new__(cls, held)

        @classmethod
        def _make(cls, values: Any) -> Any:
            return cls(*values)

        def _replace(self, /, **changes: Any) -> Any:
            return type(self)(**self._asdict() | changes)

        __replace__ = _replace

        def __repr__(self) -> str:
            fields = ", ".join(f"{name}={value!r}" for name, value in self._asdict().items())
            return f"{whole.__name__}({fields})"

    for name in later:
        setattr(Shortened, name, _later_field(names.index(name), whole._field_defaults[name]))
    for attribute in ("__name__", "__qualname__", "__module__", "__doc__"):  # `pickle` and `help` go by these.
        setattr(Shortened, attribute, getattr(whole, attribute))
    return Shortened


def _later_field(place: int, default: object) -> property:
    def read(record: tuple[object, ...]) -> object:
        if place < len(record):
            return record[place]
        return default

    return property(read)


class _HeldFields:
    """`_fields`: all the names for the class, and for a record those that it holds. pandas heads its columns so."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._names = names

    def __get__(self, record: tuple[object, ...] | None, owner: type) -> tuple[str, ...]:
        if record is None:
            return self._names
        return self._names[: len(record)]
