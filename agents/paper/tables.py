"""Tables 1 to 6 from our solvers, each beside what the paper prints."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rail_rescheduling_env import Result, check
from rail_rescheduling_env.formats.terminal import aligned
from rail_rescheduling_env.model.clock import format_time

from ..evaluation.tables import markdown_rows
from .cases import SolvedCase
from .printed import MISPRINTS, PLAN_Z2, TOTALS, SearchTotals, Times, printed_result, printed_times


class PaperTable(NamedTuple):
    title: str
    rows: list[list[str]]  # The first is the header.
    notes: Sequence[str] = ()

    def as_text(self) -> str:
        return "\n".join([self.title, *aligned(self.rows), *self.notes])

    def as_markdown(self) -> str:
        lines = [f"## {self.title}", "", *markdown_rows(self.rows)]
        if self.notes:
            lines += ["", *(f"- {note}" for note in self.notes)]
        return "\n".join(lines)


def paper_tables(cases: Mapping[int, SolvedCase]) -> list[PaperTable]:
    timetables = [_timetable(number, case) for number, case in cases.items()]
    return [*timetables, _track_changes(cases), _search_totals(cases), _refereed(cases)]


def matching_times(result: Result, case: int) -> int:
    """How many of the arrivals and departures that the paper prints for a case are the result's too."""
    ours = _times(result)
    count = 0
    for call, (arrival, departure) in printed_times(case).items():
        our_arrival, our_departure = ours[call]
        count += (our_arrival == arrival) + (our_departure == departure)
    return count


def _times(result: Result) -> Times:
    return {(train.name, call.station): (call.arrival, call.departure) for train, _, call in result.calls()}


def _late_trains(result: Result) -> list[str]:
    """In the order of the instance."""
    late = [
        train.name
        for train, planned, call in result.calls()
        if (call.arrival, call.departure) != (planned.arrival, planned.departure)
    ]
    return list(dict.fromkeys(late))


def _timetable(number: int, case: SolvedCase) -> PaperTable:
    """Tables 1 to 4."""
    instance = case.sspio.instance
    printed = printed_times(number)
    ours = _times(case.sspio)
    shown = {*_late_trains(case.sspio), *(train for train, _ in printed)}
    trains = [train.name for train in instance.trains if train.name in shown]

    rows = [["station", "", *(f"train {name}" for name in trains)]]
    for station in instance.stations:
        arrivals = [station.name, "arr"]
        departures = ["", "dep"]
        for train in trains:
            arrival, departure = ours[train, station.name]
            printed_arrival, printed_departure = printed.get((train, station.name), (arrival, departure))
            arrivals.append(_beside(arrival, printed_arrival))
            departures.append(_beside(departure, printed_departure))
        rows += [arrivals, departures]

    notes = ["The times are sspio's, with the printed time in brackets where it differs."]
    for result in (case.sspio, case.optimum, case.plan_order):
        proof = " (proven optimal)" if result.status == "optimal" else ""
        matches = f"{matching_times(result, number)} of {2 * len(printed)} printed times"
        notes.append(f"{result.agent}: Z1 {result.z1}, Z2 {result.z2}{proof}, {matches}.")
    delays = "; ".join(f"train {delay.train} at {delay.station}, {delay.minutes} min" for delay in instance.delays)
    return PaperTable(f"Table {number}: {delays}", rows, notes)


def _beside(ours: int, printed: int) -> str:
    if ours == printed:
        return format_time(ours)
    return f"{format_time(ours)} ({format_time(printed)})"


def _track_changes(cases: Mapping[int, SolvedCase]) -> PaperTable:
    rows = [["case", "source", "late trains", "track changes", "Z2 of the plan", "Z2"]]
    for number, case in cases.items():
        printed = TOTALS[number]
        rows.append([str(number), "paper", printed.late_trains, printed.track_changes, str(PLAN_Z2), str(printed.z2)])

        ours = case.sspio
        plan = Result(ours.instance, ours.instance.plan(), "plan")
        changes = [
            f"{train.name} at {call.station}: {planned.track or 'pass'} to {call.track}"
            for train, planned, call in ours.calls()
            if call.track != planned.track
        ]
        late = ", ".join(_late_trains(ours))
        rows.append(["", "sspio", late, "; ".join(changes) or "none", str(plan.z2), str(ours.z2)])
    return PaperTable("Table 5: changes of track", rows)


def _search_totals(cases: Mapping[int, SolvedCase]) -> PaperTable:
    searches = ["colony: delay", "iterations", "SSPIO: delay", "iterations"]
    rows = [["case", "source", "primary delay", *searches, "Z1", "saving"]]
    for number, case in cases.items():
        primary = str(sum(delay.minutes for delay in case.sspio.instance.delays))
        printed = TOTALS[number]
        rows.append([str(number), "paper", primary, *_search_cells(printed.colony, printed.sspio, printed.z1)])
        rows.append(["", "ours", primary, *_search_cells(_totals(case.colony), _totals(case.sspio), case.sspio.z1)])
    notes = [
        "Delay is the unweighted total. The saving is SSPIO's over the ant colony.",
        "Our iterations count up to the first with the final Z1.",
        "The paper's totals rest on a plan that it does not print, so they cannot be ranked against ours.",
    ]
    return PaperTable("Table 6: the immune ant colony against SSPIO", rows, notes)


def _totals(result: Result) -> SearchTotals:
    best_z1 = [z1 for z1, _ in result.history]
    return SearchTotals(total_delay=result.total_delay, iterations=best_z1.index(result.z1) + 1)


def _search_cells(colony: SearchTotals, sspio: SearchTotals, z1: int) -> list[str]:
    saving = 1 - sspio.total_delay / colony.total_delay
    figures = (colony.total_delay, colony.iterations, sspio.total_delay, sspio.iterations, z1)
    return [*map(str, figures), f"{saving:.1%}"]


def _refereed(cases: Mapping[int, SolvedCase]) -> PaperTable:
    rows = [["table", "stated: delay, Z1", "scored: delay, Z1", "optimum: delay, Z1", "rules broken"]]
    notes: list[str] = []
    for number, case in cases.items():
        stated = TOTALS[number]
        scored = printed_result(number, corrected=True)
        rules = sorted({violation.rule for violation in check(scored.instance, scored.schedule)})
        row = [
            str(number),
            f"{stated.sspio.total_delay}, {stated.z1}",
            f"{scored.total_delay}, {scored.z1}",
            f"{case.optimum.total_delay}, {case.optimum.z1}",
            ", ".join(map(str, rules)) or "none",
        ]
        rows.append(row)
        notes += _faults(number)
    return PaperTable("The printed tables through the checker", rows, notes)


def _faults(case: int) -> Iterator[str]:
    printed = printed_result(case, corrected=False)
    for violation in check(printed.instance, printed.schedule):
        yield f"Table {case} as printed, {violation}."
    for (train, station), (arrival, _) in MISPRINTS.get(case, {}).items():
        yield f"Table {case} is scored with {format_time(arrival)} for the arrival of train {train} at {station}."
