"""Times are whole minutes since midnight, written `HH:MM` and running on past 24:00."""

import re
import unicodedata

from ..errors import InputError

_TIME = re.compile(r"([0-9]{1,7}):([0-5][0-9])(?::00)?")


def parse_time(text: str) -> int:
    match = _TIME.fullmatch(unicodedata.normalize("NFKC", text).strip())
    if match is None:
        raise InputError(f"{text!r} is not a time; write HH:MM, and run on past 24:00 after midnight")
    return int(match[1]) * 60 + int(match[2])


def format_time(minute: int) -> str:
    return f"{minute // 60:02d}:{minute % 60:02d}"
