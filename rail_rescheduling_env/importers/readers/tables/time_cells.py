"""The cells of a table that hold a time, or a mark in place of one."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from ....errors import InputError
from ....formats.cells import DAY, HOUR, read_number, read_time, utc_offset
from ....formats.units import SECONDS, split_unit
from ...report import ImportReport
from ...timetable import PublishedCall

T = TypeVar("T")

PASS = re.compile(r"(?i)pass(es|ing)?|durchfahrt|通[过過]?|통과|[|｜│↓↑→⇓レﾚ…]+|\.\.\.")
OFF_ROUTE = re.compile(r"(?i)[x×]+([:：][x×]+)?|\|\||‖|∥|[<>⟨⟩]")
NO_TIME = re.compile(
    r"(?i)[-–—－ー_.:：/=＝·・‥ ]*|n/?a|null|none|nan|nat|source|destination|origin|starts?|ends?|"
    r"始[发發発]站?|[终終][到点點着]站?|시발|종착"
)
_WITH_SEPARATOR = re.compile(r"\d[:：∶h时時시] ?\d\d|^[01]\.\d{3}")
_BARE = re.compile(r"[0-9]{1,4}|[0-9]{6}|[0-9]{1,2}[.,][0-9]{1,2}(\.[0-9]{2})?|[0-9]{1,2} [0-9]{2}")
_PAIR = re.compile(r"(\d+[:：][\d:：]+|\d{3,4}|\d\d?\.\d\d)(?: ?[-–/~] ?| )(\d+[:：][\d:：]+|\d{3,4}|\d\d?\.\d\d)")
_SAMPLE = 2000  # cells from which a table's way of writing times is judged


class PlacedCell(NamedTuple):
    """A cell that knows where it is, for messages."""

    text: str
    row: int
    heading: str

    def read(self, read: Callable[[str], T]) -> T | None:
        if not self.text:
            return None
        try:
            return read(self.text)
        except InputError as error:
            raise InputError(f"row {self.row}, column {self.heading!r}: {error}") from None


def is_mark(text: str) -> bool:
    return bool(NO_TIME.fullmatch(text) or PASS.fullmatch(text) or OFF_ROUTE.fullmatch(text))


def looks_like_time(text: str, *, bare: bool) -> bool:
    """`bare` also lets `705` and `7.05` pass, which could be any number."""
    if _WITH_SEPARATOR.search(text):
        return True
    return bare and bool(_BARE.fullmatch(text) or _PAIR.fullmatch(text))


def holds_times(cells: list[str], *, bare: bool) -> bool:
    """Whether most of these filled cells are times, or marks that stand for one."""
    sample = cells[:_SAMPLE]
    return 2 * sum(looks_like_time(cell, bare=bare) or is_mark(cell) for cell in sample) > len(sample)


class TimeCells:
    """Reads the times of one table. What a bare number means depends on how the table writes its other times."""

    def __init__(self, cells: Iterable[str], report: ImportReport) -> None:
        sample = [cell for cell in cells if cell[:1].isdigit()][:_SAMPLE]
        forms = Counter(map(_form, sample))
        self._is_bare = forms["digits"] + forms["dotted"] > forms["other"]
        self._is_dotted = self._is_bare and forms["dotted"] > 0
        self._has_shares_of_a_day = any(re.fullmatch(r"0\.[0-9]{3,}", cell) for cell in sample)
        self._report = report
        self._reported = False

    def call(self, station: str, cells: Mapping[str, PlacedCell]) -> PublishedCall:
        """The call that a `time` cell gives, or an `arrival` and a `departure` cell. One time is the departure."""
        arrives, departs = _both_cells(cells)
        arrival = self._time(arrives)
        if arrival is not None and ":" in arrives.text and re.fullmatch("[0-5][0-9]", departs.text):
            departure: int | None = arrival + (60 * int(departs.text) - arrival) % HOUR  # The hour is left out.
        else:
            departure = self._time(departs)
        offset = _offset(arrives)
        if offset is None:
            offset = _offset(departs)
        elif departure is not None and _offset(departs) is not None:  # The clocks may change while it stands.
            departure += offset - (_offset(departs) or 0)
        marked = PASS.fullmatch(arrives.text) or PASS.fullmatch(departs.text)
        stops = not marked and (arrival is not None or departure is not None)
        return PublishedCall(station, arrival, departure, departs.row, stops=stops, utc_offset=offset)

    def _time(self, cell: PlacedCell) -> int | None:
        return cell.read(lambda text: self._read(text, cell.heading))

    def _read(self, text: str, heading: str) -> int | None:
        if not text[0].isdigit() and is_mark(text):
            return None
        if ":" in text or not re.fullmatch("[0-9., ]+", text):
            return read_time(text)
        unit = _unit_of_times(heading)
        if unit is not None:
            return round(read_number(text) * unit)
        if self._has_shares_of_a_day and re.fullmatch(r"[01]\.[0-9]+", text):
            return round(float(text) * DAY)
        if text == "0":
            return 0
        if self._is_bare and _BARE.fullmatch(text):
            return self._bare_time(text)
        return read_time(text)

    def _bare_time(self, text: str) -> int:
        """A spreadsheet drops the zeros from the front of `0705`, and from the end of `7.10` and `7.00`."""
        if self._is_dotted:
            hour, *rest = re.split("[., ]", text)
            clock = ":".join([hour, *(part.ljust(2, "0") for part in rest or [""])])
        else:
            clock = ":".join(re.findall("..", text.replace(" ", "").zfill(4)))
        try:
            seconds = read_time(clock)
        except InputError:
            advice = "for minutes or seconds since midnight, add (min) or (s) to the header"
            raise InputError(f"{text!r} is not a time in hours and minutes; {advice}") from None
        if not self._reported:
            self._report.assumed(f"times with no colon are hours and minutes: {text} is {clock}")
            self._reported = True
        return seconds


def _form(cell: str) -> str:
    first = re.split("[-–/~]", cell)[0].strip()
    if not _BARE.fullmatch(first) or (first != cell and not _PAIR.fullmatch(cell)):
        return "other"
    if re.search("[.,]", first):
        return "dotted"
    return "digits"


def _both_cells(cells: Mapping[str, PlacedCell]) -> tuple[PlacedCell, PlacedCell]:
    if "time" not in cells:
        absent = PlacedCell("", next(iter(cells.values())).row, "")
        return cells.get("arrival", absent), cells.get("departure", absent)
    cell = cells["time"]
    pair = _PAIR.fullmatch(cell.text[:60])
    if pair:
        return cell._replace(text=pair[1]), cell._replace(text=pair[2])
    return cell._replace(text=""), cell


def _offset(cell: PlacedCell) -> int | None:
    if len(cell.text) <= len("07:05"):  # Most times are this short, and this runs for each.
        return None
    return utc_offset(cell.text)


def _unit_of_times(heading: str) -> float | None:
    """Seconds or minutes, where a heading such as `arrival (s)` says that times are counted from midnight."""
    for word in split_unit(heading).words[:1]:
        if SECONDS.get(word) in (1, 60):
            return SECONDS[word]
    return None
