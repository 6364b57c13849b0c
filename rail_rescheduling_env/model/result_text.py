"""A result as `solve` prints it: what disturbed the line, what changed, and the score."""

from collections.abc import Iterator

from ..formats.terminal import aligned, printable, width
from .clock import format_time
from .records import DIRECTIONS, Direction, InstanceParts
from .result import Result

_Cells = dict[tuple[str, str], str]  # one train's times, by (station, event)


def describe(result: Result, columns: int = 100) -> str:
    """The whole report, for a terminal that is `columns` wide."""
    instance = result.instance
    lines = []
    if instance.delays or not instance.disruptions:
        lines += _section("Delays", _delays(instance), otherwise="none; add one with --delay")
    if instance.disruptions:
        lines += _section("Disruptions", _disruptions(instance))
    if instance.closed:
        lines += _section("Closed", _closures(instance))
    if instance.has_up_trains:
        for direction in DIRECTIONS:
            stations = _in_running_order(instance, direction)
            title = f"Changed times, {direction} ({printable(stations[0])} to {printable(stations[-1])})"
            lines += _section(title, _changed_times(result, direction, columns))
    else:
        lines += _section("Changed times", _changed_times(result, "down", columns))
    late_turnarounds = _late_turnarounds(result)
    if late_turnarounds:
        lines += _section("Late turnarounds", late_turnarounds)
    lines += _section("Changed tracks", _changed_tracks(result))
    return "\n".join([*lines, _score(result)])


def _section(title: str, lines: list[str], otherwise: str = "none") -> list[str]:
    if not lines:
        return [f"{title}: {otherwise}", ""]
    return [title, *(f"  {line}".rstrip() for line in lines), ""]


def _table(rows: list[dict[str, str]]) -> list[str]:
    """The rows under their keys as a header. A column with nothing in it is left out."""
    if not rows:
        return []
    header = [name for name in rows[0] if any(row[name] for row in rows)]
    return aligned([header, *([row[name] for name in header] for row in rows)])


def _delays(instance: InstanceParts) -> list[str]:
    return _table(
        [
            {"train": delay.train, "station": delay.station, "event": delay.event, "minutes": str(delay.minutes)}
            for delay in instance.delays
        ]
    )


def _disruptions(instance: InstanceParts) -> list[str]:
    return _table(
        [
            {
                "kind": disruption.kind.replace("_", " "),
                "from": disruption.from_station,
                "to": disruption.to_station,
                "start": format_time(disruption.start),
                "end": format_time(disruption.end),
                "min_run": str(disruption.min_run or ""),
            }
            for disruption in instance.disruptions
        ]
    )


def _closures(instance: InstanceParts) -> list[str]:
    rows = []
    for closure in instance.closed:
        if closure.track is None:
            rows.append([closure.station, f"route {closure.route}"])
        else:
            rows.append([closure.station, f"track {closure.track}"])
    return aligned(rows)


def _in_running_order(instance: InstanceParts, direction: Direction) -> list[str]:
    names = [station.name for station in instance.stations]
    if direction == "up":
        names.reverse()
    return names


def _changed_times(result: Result, direction: Direction, columns: int) -> list[str]:
    """The retimed trains as the paper prints them, a column a train, in as many tables as `columns` needs."""
    cells: dict[str, _Cells] = {}
    retimed_at: dict[str, set[str]] = {}  # the stations at which each train has a new time
    for train, planned, call in result.calls():
        if train.direction != direction:
            continue
        times = cells.setdefault(train.name, {})
        times[call.station, "arr"] = _time_and_change(call.arrival, planned.arrival)
        times[call.station, "dep"] = _time_and_change(call.departure, planned.departure)
        if call.arrival != planned.arrival or call.departure != planned.departure:
            retimed_at.setdefault(train.name, set()).add(call.station)
    stations = _in_running_order(result.instance, direction)
    margin = max(map(width, ("station", *stations))) + len("  arr")
    lines: list[str] = []
    for trains in _side_by_side({name: cells[name] for name in retimed_at}, columns - margin):
        rows = [["station", "", *trains]]
        for station in stations:
            if any(station in retimed_at[name] for name in trains):
                rows.append([station, "arr", *(cells[name].get((station, "arr"), "") for name in trains)])
                rows.append(["", "dep", *(cells[name].get((station, "dep"), "") for name in trains)])
        if lines:
            lines.append("")
        lines += aligned(rows)
    return lines


def _time_and_change(actual: int, planned: int) -> str:
    if actual == planned:
        return format_time(actual)
    return f"{format_time(actual)} {actual - planned:+d}"


def _side_by_side(cells: dict[str, _Cells], room: int) -> Iterator[list[str]]:
    """The trains in groups whose columns fit into `room`."""
    group: list[str] = []
    used = 0
    for name, times in cells.items():
        needed = 2 + max(map(width, (name, *times.values())))
        if group and used + needed > room:
            yield group
            group = []
            used = 0
        group.append(name)
        used += needed
    if group:
        yield group


def _late_turnarounds(result: Result) -> list[str]:
    """The trains that start late after their stock has come in late."""
    planned = {train.name: train.calls for train in result.instance.trains}
    actual = {train.name: train.calls for train in result.schedule.trains}
    rows = []
    for train in result.instance.trains:
        if train.stock is None:
            continue
        giver = train.stock.train
        stock_is_late = actual[giver][-1].arrival > planned[giver][-1].arrival
        starts_late = actual[train.name][0].arrival > train.calls[0].arrival
        if stock_is_late and starts_late:
            row = {
                "station": train.calls[0].station,
                "stock of": giver,
                "arrives": _time_and_change(actual[giver][-1].arrival, planned[giver][-1].arrival),
                "needs": f"{train.stock.minutes} min",
                "forms": train.name,
                "leaves": _time_and_change(actual[train.name][0].departure, train.calls[0].departure),
            }
            rows.append(row)
    return _table(rows)


def _changed_tracks(result: Result) -> list[str]:
    instance = result.instance
    shared: set[tuple[str, str]] = set()
    for station in instance.stations:
        shared.update((station.name, track.name) for track in station.tracks if track.direction == "both")
    shows_directions = instance.has_up_trains
    rows = []
    for train, planned, call in result.calls():
        if call.track == planned.track:
            continue
        row = {"train": train.name}
        if shows_directions:
            row["direction"] = train.direction
        row["station"] = call.station
        row["planned"] = planned.track or "pass"
        row["now"] = call.track or "pass"
        if (call.station, call.track) in shared:
            row["now"] += " (shared)"
        rows.append(row)
    return _table(rows)


def _score(result: Result) -> str:
    status: str = result.status
    if result.status != "optimal" and result.lower_bound is not None:
        status += f", lower bound {result.lower_bound}"
    return (
        f"{printable(result.instance.name)}, by {printable(result.agent)} in {result.seconds:.3f} s: "
        f"Z1 {result.z1}, Z2 {result.z2}, total delay {result.total_delay} min ({status})"
    )
