"""Choosing the stretch: its ends, and the stations between them."""

from collections import Counter
from difflib import get_close_matches

from ....errors import InputError
from ....formats.cells import folded, tidy
from ....model.limits import MAX_STATIONS
from ...report import ImportReport
from ...timetable import Timetable
from ..settings import InferenceSettings
from .parallel_lines import line_between
from .station_order import Pattern, main_line, patterns_of

_MOST_SUGGESTED = 20


def choose_line(timetable: Timetable, settings: InferenceSettings, report: ImportReport) -> list[str]:
    """The stations in the running order of the down trains."""
    patterns = patterns_of(timetable.good_trains())
    if not patterns:
        raise InputError("no train calls at two stations")
    first, last = _ends(timetable, patterns, settings)
    if first == last:
        raise InputError(f"the stretch starts and ends at {first!r}; give two stations with --from and --to")
    via = [find_station(station, timetable) for station in settings.via]
    if timetable.order is None:
        line = line_between(timetable, patterns, (first, last), via, report)
    else:
        line = _part_of(timetable.order, first, last, via)
    if len(line) > MAX_STATIONS:
        raise InputError(f"the stretch has {len(line):,} stations; the limit is {MAX_STATIONS}")
    return line


def _ends(timetable: Timetable, patterns: Counter[Pattern], settings: InferenceSettings) -> tuple[str, str]:
    """As given. One that is not given is an end of the file's main line."""
    first = _find_end(settings.origin, timetable)
    last = _find_end(settings.destination, timetable)
    if first is not None and last is not None:
        return first, last
    line, runs_both_ways = main_line(timetable.order, patterns)
    if not line:
        raise InputError("the line has no stations")
    if runs_both_ways and (first == line[-1] or last == line[0]):
        line = line[::-1]
    is_whole_line = settings.both_directions and first is None and last is None
    if runs_both_ways and first != line[0] and last != line[-1] and not is_whole_line:
        ends = f"--from {line[0]!r} --to {line[-1]!r}"
        if settings.both_directions:
            raise InputError(f"{first or last!r} is not an end of the line; give both ends, as in {ends}")
        raise InputError(
            f"trains run in both directions; choose one, as in {ends} or the reverse, or give --both-directions"
        )
    return first or line[0], last or line[-1]


def _find_end(text: str | None, timetable: Timetable) -> str | None:
    if text is None:
        return None
    return find_station(str(text), timetable)


def _part_of(order: list[str], first: str, last: str, via: list[str]) -> list[str]:
    for end in (first, last):
        if end not in order:
            raise InputError(f"{end!r} is not on the line from {order[0]!r} to {order[-1]!r}")
    if order.index(first) > order.index(last):
        order = order[::-1]
    line = order[order.index(first) : order.index(last) + 1]
    for station in via:
        if station not in line:
            raise InputError(f"the file states the line from {first!r} to {last!r}, and {station!r} is not on it")
    return line


def find_station(text: str, timetable: Timetable) -> str:
    """By name, by id, or by the first words of just one name."""
    names = timetable.station_names()
    wanted = tidy(text)
    if wanted in names:
        return wanted
    if wanted in timetable.ids:
        return timetable.ids[wanted]
    wanted = wanted.partition("::")[0]  # A yard stands for its station.
    same = [name for name in names if folded(name) == folded(wanted)]
    starting = [name for name in names if name.casefold().startswith(wanted.casefold() + " ")]
    fitting = same or starting
    if len(fitting) == 1:
        return fitting[0]
    suggested = fitting or _close_names(wanted, names)
    if suggested:
        raise InputError(f"no train calls at a station named {text!r}; did you mean {_listed(suggested)}")
    raise InputError(f"no train calls at a station named {text!r}; there are {_listed(names)}")


def _close_names(wanted: str, names: list[str]) -> list[str]:
    key = folded(wanted)
    by_key = {folded(name): name for name in names}
    holding = [name for name in names if key and key in folded(name)]
    alike = [by_key[match] for match in get_close_matches(key, by_key, n=5, cutoff=0.5)]
    return list(dict.fromkeys(holding + alike))


def _listed(names: list[str]) -> str:
    shown = ", ".join(map(repr, names[:_MOST_SUGGESTED]))
    if len(names) > _MOST_SUGGESTED:
        return f"{shown} and {len(names) - _MOST_SUGGESTED:,} more"
    return shown
