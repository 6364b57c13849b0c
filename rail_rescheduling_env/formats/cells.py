"""Times, dates, numbers and names as people type them into a cell."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

from ..errors import InputError
from .terminal import printable

DAY = 24 * 3600
_DATE = r"(?P<year>[0-9]{4})[-/.年](?P<month>[0-9]{1,2})[-/.月](?P<day>[0-9]{1,2})日?"
_TIME = re.compile(
    rf"(?:{_DATE}[ t]+|(?P<days>[0-9]{{1,3}}) days?,? |(?P<next>次日) ?)?(?P<before>上午|下午)? ?"
    r"(?P<hour>[0-9]{1,7}) ?[:h时時] ?(?P<minute>[0-5][0-9])分?(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?"
    r" ?(?P<after>[ap](?:\.? ?m\.?)?|上午|下午)? ?(?:\(?\+(?P<plus>[0-9])\)?)?"
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def tidy(text: str) -> str:
    """Without padding or invisible marks, and with accents composed, so that equal names compare equal."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def folded(text: str) -> str:
    """Only the letters and digits, in one case and width."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


@lru_cache(maxsize=2**17)
def read_time(text: str) -> int:
    """Seconds since midnight. A time with a calendar date counts from the start of the calendar."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("∶", ":").strip()
    if re.fullmatch(r"[01]\.[0-9]{3,20}", plain):  # A spreadsheet's time cell that has lost its format.
        return round(float(plain) * DAY)
    match = _TIME.fullmatch(plain)
    if match is None:
        raise InputError(f"{text[:60]!r} is not a time; write it as 6:05, 06:05:30, 6:05 PM or 24:03")
    hour, half = int(match["hour"]), match["before"] or match["after"]
    if half:
        afternoon = half[0] in "p下"
        if hour > (23 if afternoon else 12):
            raise InputError(f"{text!r} is not a time: the hour does not fit the half of the day")
        hour = hour % 12 + 12 * afternoon
    days = int(match["days"] or match["plus"] or bool(match["next"]))
    if match["year"]:
        date = _date(match, text)
        # Spreadsheets show 24:03 as three minutes into 1 January 1900.
        days += max(0, (date - datetime.date(1899, 12, 31)).days) if date.year <= 1900 else date.toordinal()
    seconds = round(float((match["second"] or "0").replace(",", ".")))
    return days * DAY + hour * 3600 + int(match["minute"]) * 60 + seconds


def read_date(text: str) -> datetime.date:
    plain = unicodedata.normalize("NFKC", text).strip()
    match = re.fullmatch(rf"{_DATE}(?:[ T]0?0:00(?::00)?)?", plain) or re.fullmatch(
        r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})", plain
    )
    if match is None:
        raise InputError(f"{text[:60]!r} is not a date; write it as YYYY-MM-DD")
    return _date(match, text)


def _date(match: re.Match[str], text: str) -> datetime.date:
    try:
        return datetime.date(int(match["year"]), int(match["month"]), int(match["day"]))
    except ValueError:
        raise InputError(f"{text!r} is not a day of the calendar") from None


def read_number(text: str) -> float:
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").removesuffix("km").removesuffix("公里").strip()
    if grouped := re.fullmatch(r"[0-9]{1,3}(?:([,.])[0-9]{3}(?!\1)[.,][0-9]+|( )[0-9]{3}(?:[.,][0-9]+)?)", plain):
        plain = plain.replace(grouped[1] or grouped[2], "")
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", plain):
        whole, decimal = plain.replace(",", ""), plain.replace(",", ".")
        raise InputError(f"{text!r} could mean {whole} or {decimal}; write one of those")
    if not re.fullmatch(r"[-+]?([0-9]{1,9}([.,][0-9]*)?|\.[0-9]+)([eE][-+]?0?[0-9])?", plain):
        raise InputError(f"{text[:60]!r} is not a number")
    return float(plain.replace(",", "."))


def read_whole(text: str) -> int:
    number = read_number(text)
    if not number.is_integer():
        raise InputError(f"{text!r} is not a whole number")
    return int(number)


def read_minutes(text: str) -> int:
    """Whole minutes, with or without their unit: `10` or `10 min`."""
    return read_whole(re.sub(r"(?i)(?<=\d) ?(minutes?|mins?|分钟|分鐘|分)$", "", text))


def name_finder(names: Iterable[str]) -> Callable[[str], str]:
    """Map a cell to the name that it stands for, though a spreadsheet has dropped its zeros or its apostrophe."""

    def key(name: str) -> str:
        plain = unicodedata.normalize("NFKC", tidy(printable(name))).lstrip("'").casefold()
        return re.sub(r"^0*([0-9]+)(?:\.0+)?$", r"\1", plain) if len(plain) < 30 else plain

    known = set(names)
    similar: dict[str, list[str]] = {}
    for name in known:
        similar.setdefault(key(name), []).append(name)

    def find(cell: str) -> str:
        for name in (cell.removeprefix("'"), cell):
            if name in known:
                return name
        meant = similar.get(key(cell), [])
        return meant[0] if len(meant) == 1 else cell

    return find
