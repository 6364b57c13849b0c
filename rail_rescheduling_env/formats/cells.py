"""Times, dates, numbers and names as people type them into a cell."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

from ..errors import InputError
from .terminal import printable

HOUR = 3600
DAY = 24 * HOUR

_DATE = r"(?P<year>[0-9]{4})[-/.年년] ?(?P<month>[0-9]{1,2})[-/.月월] ?(?P<day>[0-9]{1,2})[日일.]?"
_DATE_FORMS = (
    re.compile(rf"{_DATE}(?:[ T]0?0:00(?::00)?)?"),
    re.compile(r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})"),
)
_MORNING = ("上午", "午前", "오전")
_AFTERNOON = ("下午", "午後", "오후")
_HALF_OF_DAY = "|".join(_MORNING + _AFTERNOON)
_TIME = re.compile(
    rf"""
    (?: {_DATE.replace(" ", "[ ]")} [ t]+ | (?P<days>[0-9]{{1,3}}) [ ]days?,?[ ] | (?P<next_day>次日|翌日?|익일) [ ]? )?
    (?P<half_before>{_HALF_OF_DAY})? [ ]?
    (?P<hour>[0-9]{{1,7}}) [ ]?[:h时時시][ ]? (?P<minute>[0-5][0-9]) [分분]?
    (?: :(?P<second>[0-5][0-9](?:[.,][0-9]+)?) | (?P<half_minute>1⁄2) )? [ ]?
    (?: (?P<half_after>[ap](?:\.?[ ]?m\.?)?|{_HALF_OF_DAY}) | uhr | h | hrs? )? [ ]?
    (?: \(?\+(?P<days_after>[0-9])\)? | (?P<offset>z|utc|gmt|(?:utc|gmt)?[-+](?:0[0-9]|1[0-4])(?::?(?:00|30|45))?) )?
    """,
    re.VERBOSE,
)
_QUOTED = re.compile(r"""=?['"‘’“”„«]+(.*?)['"‘’“”»]*""")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def tidy(text: str) -> str:
    """Without padding or invisible marks, and with accents composed, so that equal names compare equal."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def folded(text: str) -> str:
    """Only the letters and digits, in one case and width."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def unaccented(text: str) -> str:
    """In lower case and without accents, which people leave out of `Arrivée` as often as not."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def unguarded(text: str) -> str:
    """Without the marks that keep a spreadsheet from reinterpreting a cell: `'=x`, `'0705'` or `="0705"`."""
    if text.startswith("''") and len(text) > 2:
        return text[1:]
    wrapped = re.fullmatch(r"""'([^']*)'|="([^"]*)\"""", text)
    if wrapped:
        return (wrapped[1] or wrapped[2] or "").strip()
    if re.match(r"' ?[-=+@]|'[0-9]+$", text):
        return text[1:].strip()
    return text


@lru_cache(maxsize=2**17)
def read_time(text: str) -> int:
    """Seconds since midnight, as the clock shows. A time with a date counts from the start of the calendar."""
    plain = _plain_time(text)
    if re.fullmatch(r"[01]\.[0-9]{3,20}", plain):  # A spreadsheet's time cell that has lost its format.
        return round(float(plain) * DAY)
    match = _TIME.fullmatch(plain)
    if match is None or _is_range(match):
        raise InputError(f"{text[:60]!r} is not a time; write it as 6:05, 0605, 06:05:30, 6:05 PM or 24:03")
    seconds = round(float((match["second"] or "0").replace(",", ".")))
    if match["half_minute"]:
        seconds = 30
    return _days(match, text) * DAY + _hour(match, text) * HOUR + int(match["minute"]) * 60 + seconds


@lru_cache(maxsize=2**17)
def utc_offset(text: str) -> int | None:
    """The seconds by which a time such as `07:00+01:00` says that its clock is ahead of UTC."""
    match = _TIME.fullmatch(_plain_time(text))
    if match is None or match["offset"] is None:
        return None
    digits = re.sub("[^0-9]", "", match["offset"]).ljust(4, "0")
    seconds = int(digits[:2]) * HOUR + int(digits[2:]) * 60
    if "-" in match["offset"]:
        return -seconds
    return seconds


def _plain_time(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text[:100]).lower().replace("∶", ":").strip()
    quoted = _QUOTED.fullmatch(plain)
    if quoted:
        plain = quoted[1].strip()
    if re.fullmatch("[0-9]{4}|[0-9]{6}", plain):
        return ":".join(re.findall("..", plain))
    return plain


def _is_range(match: re.Match[str]) -> bool:
    """`06:55-07:00` is two times, and not one that is seven hours behind UTC."""
    return (match["offset"] or "").startswith("-") and not match["year"] and not match["second"]


def _hour(match: re.Match[str], text: str) -> int:
    hour = int(match["hour"])
    half = match["half_before"] or match["half_after"]
    if not half:
        return hour
    afternoon = half.startswith("p") or half in _AFTERNOON
    if hour > 23 or (hour > 12 and not afternoon):
        raise InputError(f"{text!r} is not a time: the hour does not fit the half of the day")
    return hour % 12 + 12 * afternoon


def _days(match: re.Match[str], text: str) -> int:
    days = int(match["days"] or match["days_after"] or bool(match["next_day"]))
    if not match["year"]:
        return days
    date = _date(match, text)
    if date.year <= 1900:  # Spreadsheets show 24:03 as three minutes into 1 January 1900.
        return days + max(0, (date - datetime.date(1899, 12, 31)).days)
    return days + date.toordinal()


@lru_cache(maxsize=4096)
def read_date(text: str) -> datetime.date:
    plain = unicodedata.normalize("NFKC", text).strip()
    for form in _DATE_FORMS:
        match = form.fullmatch(plain)
        if match:
            return _date(match, text)
    raise InputError(f"{text[:60]!r} is not a date; write it as YYYY-MM-DD")


def _date(match: re.Match[str], text: str) -> datetime.date:
    try:
        return datetime.date(int(match["year"]), int(match["month"]), int(match["day"]))
    except ValueError:
        raise InputError(f"{text!r} is not a day of the calendar") from None


def read_number(text: str) -> float:
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    # Thousands are parted by a space, or by the mark that is not the decimal one.
    grouped = re.fullmatch(r"[0-9]{1,3}(?:([,.])[0-9]{3}(?!\1)[.,][0-9]+|([ '’])[0-9]{3}(?:[.,][0-9]+)?)", plain)
    if grouped:
        plain = plain.replace(grouped[1] or grouped[2], "")
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", plain):
        whole = plain.replace(",", "")
        decimal = plain.replace(",", ".")
        raise InputError(f"{text!r} could mean {whole} or {decimal}; write one of those")
    if not re.fullmatch(r"[-+]?([0-9]{1,9}([.,][0-9]*)?|\.[0-9]+)([eE][-+]?0?[0-9])?", plain):
        raise InputError(f"{text[:60]!r} is not a number")
    return float(plain.replace(",", "."))


def read_whole(text: str) -> int:
    number = read_number(text)
    if not number.is_integer():
        raise InputError(f"{text!r} is not a whole number")
    return int(number)


def name_finder(names: Iterable[str]) -> Callable[[str], str]:
    """Map a cell to the name that it stands for, though a spreadsheet has dropped its zeros or its apostrophe."""
    known = set(names)
    similar: dict[str, list[str]] = {}
    for name in known:
        similar.setdefault(_as_a_spreadsheet_keeps_it(name), []).append(name)

    def find(cell: str) -> str:
        for name in (cell.removeprefix("'"), cell):
            if name in known:
                return name
        meant = similar.get(_as_a_spreadsheet_keeps_it(cell), [])
        if len(meant) == 1:
            return meant[0]
        return cell

    return find


def _as_a_spreadsheet_keeps_it(name: str) -> str:
    plain = unicodedata.normalize("NFKC", tidy(printable(name))).lstrip("'").casefold()
    if len(plain) >= 30:
        return plain
    return re.sub(r"^0*([0-9]+)(?:\.0+)?$", r"\1", plain)
