"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

MOST_NAMES_LISTED = 14  # Of more, an error gives only the nearest.


class InputError(ValueError):
    """A file, name or setting that cannot be used. The message gives the place and the cause."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the names that may have been meant."""
    names = list(known)
    if len(names) > MOST_NAMES_LISTED:
        names = get_close_matches(str(name), names, n=5, cutoff=0.5)
    message = f"there is no {kind} {name!r}"
    if names:
        message += f"; choose from {', '.join(names)}"
    return InputError(message)
