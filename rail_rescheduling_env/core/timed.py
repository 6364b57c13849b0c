"""A minute and a number, held in one integer that sorts by the minute and then by the number.

This is for speed: `min` finds the earliest of several such keys without a branch.
"""

from .compilation.decorators import inlined
from .tables import NEVER

_NUMBER_BITS = 32

UNTIMED = NEVER << _NUMBER_BITS  # sorts after every key with a real minute


@inlined
def timed(minute: int, number: int) -> int:
    return (minute << _NUMBER_BITS) | number


@inlined
def minute_of(key: int) -> int:
    return key >> _NUMBER_BITS


@inlined
def number_of(key: int) -> int:
    return key & ((1 << _NUMBER_BITS) - 1)
