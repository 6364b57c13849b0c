"""Disruptions as people write them: a flag, or a table with one disruption a row."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError, located, unknown
from ..formats.cells import folded, name_finder
from ..formats.columns import Table, find_table, require_no_misspelt_column
from ..formats.files import PathName
from ..formats.sheets import read_sheets
from ..formats.units import minutes_reader
from ..model.disturbance_validation import validate_disruption
from ..model.instance import Disruption, DisruptionKind, Instance
from ..model.schedule_table import read_clock_time


class _Flag(NamedTuple):
    name: str
    form: str
    example: str  # of what follows the two stations


_FLAGS: dict[DisruptionKind, _Flag] = {
    "blockage": _Flag("--block", "FROM,TO,START,END[,ESTIMATE]", "14:50,15:50"),
    "speed_limit": _Flag("--slow", "FROM,TO,START,END,MIN_RUN[,ESTIMATE]", "13:55,14:30,50"),
    "single_line": _Flag("--single-line", "FROM,TO,START,END[,ESTIMATE]", "16:30,18:00"),
}
_KIND_WORDS: dict[DisruptionKind, str] = {
    "blockage": "blockage block blocked 封锁 封鎖 中断 中斷 区间封锁 區間封鎖",
    "speed_limit": "speedlimit slow speedrestriction temporaryspeedrestriction tsr 限速 临时限速 臨時限速 慢行",
    "single_line": "singleline singlelineworking singletrack 单线 單線 单线运行 單線運行 单线行车 單線行車",
}
_REQUIRED = ("kind", "from", "to", "start", "end")
_OPTIONAL = ("min_run", "estimate")
_COMMA = "[,，]"
_read_minutes = minutes_reader("minutes")


def parse_disruption(kind: DisruptionKind, text: str, instance: Instance) -> Disruption:
    """Read the value of `--block`, `--slow` or `--single-line`."""
    flag = _FLAGS[kind]
    with located(f"{flag.name} {text!r}"):
        if len(re.findall(_COMMA, text)) < 3:
            raise InputError(f"write {flag.form}, as in A,B,{flag.example}")
        from_station, rest = _leading_station(text, instance)
        to_station, rest = _leading_station(rest, instance)
        values = [value.strip() for value in re.split(_COMMA, rest)]
        needed = len(flag.example.split(","))
        if len(values) not in (needed, needed + 1):
            raise InputError(f"write {flag.form}, as in {from_station},{to_station},{flag.example}")
        disruption = Disruption(kind, from_station, to_station, read_clock_time(values[0]), read_clock_time(values[1]))
        if kind == "speed_limit":
            disruption = disruption._replace(min_run=_read_minutes(values[2]))
        if len(values) > needed:
            disruption = disruption._replace(estimate=_read_minutes(values[-1]))
        _require_usable(disruption, instance)
        return disruption


def _leading_station(text: str, instance: Instance) -> tuple[str, str]:
    """The station that `text` starts with, and the rest. A name may hold commas, so the longest that fits is taken."""
    names = [station.name for station in instance.stations]
    find_station = name_finder(names)
    for comma in reversed(list(re.finditer(_COMMA, text))):
        name = find_station(text[: comma.start()])
        if name in names:
            return name, text[comma.end() :]
    raise unknown("station", re.split(_COMMA, text)[0].strip(), names)


def read_disruptions(path: PathName, instance: Instance) -> list[Disruption]:
    """Read a CSV or xlsx table with the columns of the instance file's `disruptions`."""
    with located(path):
        sheets = read_sheets(path, expected=instance.names())
        table = find_table(sheets, (*_REQUIRED, *_OPTIONAL), _REQUIRED)
        require_no_misspelt_column(table, _OPTIONAL)
        return list(_rows(table, instance))


def _rows(table: Table, instance: Instance) -> Iterator[Disruption]:
    find_station = name_finder(station.name for station in instance.stations)
    for row in table.rows:
        disruption = Disruption(
            kind=table.get(row, "kind", _kind),
            from_station=table.get(row, "from", find_station),
            to_station=table.get(row, "to", find_station),
            start=table.get(row, "start", read_clock_time),
            end=table.get(row, "end", read_clock_time),
            min_run=table.optional(row, "min_run", minutes_reader(table.heading("min_run"))),
            estimate=table.optional(row, "estimate", minutes_reader(table.heading("estimate"))),
        )
        with located(f"row {row.number}"):
            _require_usable(disruption, instance)
        yield disruption


def _kind(text: str) -> DisruptionKind:
    for kind, words in _KIND_WORDS.items():
        if folded(text) in words.split():
            return kind
    raise unknown("kind of disruption", text, _KIND_WORDS)


def _require_usable(disruption: Disruption, instance: Instance) -> None:
    """It must be valid, and lie where trains run: with its stations the wrong way round it would do nothing."""
    validate_disruption(disruption, instance)
    for train in instance.trains:
        for call, onward in pairwise(train.calls):
            if call.station == disruption.from_station and onward.station == disruption.to_station:
                return
    raise InputError(
        f"no train runs from {disruption.from_station!r} to {disruption.to_station!r}; "
        "name the two stations in running order"
    )
