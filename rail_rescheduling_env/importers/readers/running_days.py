"""Dates, weekdays, and the running days of a train."""

import datetime
import re
import unicodedata
from typing import NamedTuple

from ...errors import InputError, unknown
from ...formats.cells import read_date

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WORDS = {
    **dict.fromkeys(("daily", "everyday", "all", "每日", "每天"), "1234567"),
    **dict.fromkeys(("weekday", "weekdays", "工作日", "平日"), "12345"),
    **dict.fromkeys(("weekend", "weekends", "周末", "週末"), "67"),
    **{name[:size]: str(day) for day, name in enumerate(WEEKDAYS, 1) for size in (2, 3, 4, 5, 9)},
    **{f"{name}s": str(day) for day, name in enumerate(WEEKDAYS, 1)},
    **{numeral: str(day) for day, numeral in enumerate("一二三四五六日", 1)},
    "天": "7",
}


class Day(NamedTuple):
    """The day that the user chose. Monday is 0."""

    date: datetime.date | None = None
    weekday: int | None = None


def read_day(date: str | datetime.date | None, weekday: str | None) -> Day:
    if date is not None and weekday is not None:
        raise InputError("give a date or a weekday, not both")
    if date is not None:
        chosen = read_date(date.isoformat()[:10] if isinstance(date, datetime.date) else str(date))
        return Day(chosen, chosen.weekday())
    if weekday is None:
        return Day()
    try:
        (day,) = running_days(str(weekday))
    except ValueError:
        raise unknown("weekday", weekday, WEEKDAYS) from None
    return Day(None, day)


def running_days(text: str) -> frozenset[int]:
    """Read `1234567`, `1----6-`, `1111100`, `Mon-Fri`, `Sat, Sun`, `daily` or `周一至周五`."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("every day", "daily")
    if re.fullmatch("[01]{7}", plain):
        return frozenset(day for day in range(7) if plain[day] == "1")
    if re.fullmatch("[-1._][-2._][-3._][-4._][-5._][-6._][-7._]", plain):
        return frozenset(day for day in range(7) if plain[day].isdigit())
    plain = re.sub("星期|[周週](?!末)", "", plain)
    plain = re.sub(
        "[a-z]+|每[日天]|工作日|平日|[周週]末|[一二三四五六日天]", lambda word: _WORDS.get(word[0], word[0]), plain
    )
    plain = re.sub(r"([1-7]) ?(?:[-–~至]|to) ?([1-7])", _span, plain)
    if not re.fullmatch(r"[-1-7 ,;/.、&+]+", plain) or not re.search("[1-7]", plain):
        raise InputError(f"{text[:60]!r} does not name running days; write 1234567, 1----6-, Mon-Fri or daily")
    return frozenset(int(digit) - 1 for digit in plain if digit.isdigit())


def _span(ends: re.Match[str]) -> str:
    first, last = int(ends[1]) - 1, int(ends[2]) - 1
    return "".join(str((first + step) % 7 + 1) for step in range((last - first) % 7 + 1))
