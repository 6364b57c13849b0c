"""Choosing the stretch and the direction."""

from collections import Counter
from difflib import get_close_matches

from ....errors import InputError
from ....formats.cells import folded, tidy
from ....model.limits import MAX_STATIONS
from ...report import Report
from ...timetable import Timetable
from .station_order import Pattern, line_between, main_line, patterns_of


def choose_line(timetable: Timetable, origin: str | None, destination: str | None, report: Report) -> list[str]:
    """The stations in running order."""
    patterns = patterns_of(timetable)
    if not patterns:
        raise InputError("no train calls at two stations")
    first, last = (None if end is None else find_station(str(end), timetable) for end in (origin, destination))
    if first is None or last is None:
        first, last = _ends(timetable, patterns, first, last)
    if first == last:
        raise InputError(f"the stretch starts and ends at {first!r}; give two stations with --from and --to")
    line = line_between(timetable, patterns, first, last, report)
    if len(line) > MAX_STATIONS:
        raise InputError(f"the stretch has {len(line):,} stations; the limit is {MAX_STATIONS}")
    return line


def _ends(timetable: Timetable, patterns: Counter[Pattern], first: str | None, last: str | None) -> tuple[str, str]:
    line, both_ways = main_line(timetable, patterns)
    if not line:
        raise InputError("the line has no stations")
    if both_ways and (first == line[-1] or last == line[0]):
        line = line[::-1]
    if both_ways and first != line[0] and last != line[-1]:
        raise InputError(
            f"trains run in both directions; choose one, as in --from {line[0]!r} --to {line[-1]!r} or the reverse"
        )
    return first or line[0], last or line[-1]


def find_station(text: str, timetable: Timetable) -> str:
    """By name, by id, or by the first words of just one name."""
    names, wanted = timetable.station_names(), tidy(text)
    if wanted in names:
        return wanted
    if wanted in timetable.ids:
        return timetable.ids[wanted]
    wanted = wanted.partition("::")[0]  # A yard stands for its station.
    key = folded(wanted)
    same = [name for name in names if folded(name) == key]
    starting = [name for name in names if name.casefold().startswith(wanted.casefold() + " ")]
    if len(same or starting) == 1:
        return (same or starting)[0]
    keys = {folded(name): name for name in names}
    close = [name for name in names if key and key in folded(name)]
    close += [keys[match] for match in get_close_matches(key, keys, n=5, cutoff=0.5)]
    shown = list(dict.fromkeys(same or starting or close or names))
    listed = ", ".join(map(repr, shown[:20])) + (f" and {len(shown) - 20:,} more" if len(shown) > 20 else "")
    raise InputError(f"no train calls at a station named {text!r}; {'did you mean' if close else 'there are'} {listed}")
