"""Tables 1 to 6 from our solvers, each beside what the paper prints."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rail_rescheduling_env import Result, check
from rail_rescheduling_env.formats.terminal import aligned
from rail_rescheduling_env.model.clock import format_time

from ..evaluation.tables import markdown_rows
from .cases import Case
from .printed import MISPRINTS, PLAN_Z2, TOTALS, printed_result, printed_times


class Table(NamedTuple):
    title: str
    rows: list[list[str]]  # The first is the header.
    notes: Sequence[str] = ()

    def as_text(self) -> str:
        return "\n".join([self.title, *aligned(self.rows), *self.notes])

    def as_markdown(self) -> str:
        notes = ["", *(f"- {note}" for note in self.notes)] if self.notes else []
        return "\n".join([f"## {self.title}", "", *markdown_rows(self.rows), *notes])


def paper_tables(cases: Sequence[Case]) -> list[Table]:
    return [*map(_timetable, cases), _tracks(cases), _totals(cases), _refereed(cases)]


def _timetable(case: Case) -> Table:
    printed, ours = printed_times(case.number), _times(case.sspio)
    changed = {train.name for train, plan, call in case.sspio.calls() if plan[1:3] != call[1:3]}
    shown = changed | {train for train, _ in printed}
    trains = [train.name for train in case.sspio.instance.trains if train.name in shown]
    rows = [["station", "", *(f"train {name}" for name in trains)]]
    for station in case.sspio.instance.stations:
        for side, event in enumerate(("arr", "dep")):
            keys = [(name, station.name) for name in trains]
            cells = [_beside(ours[key][side], printed[key][side] if key in printed else None) for key in keys]
            rows.append(["" if side else station.name, event, *cells])
    delays = "; ".join(f"train {d.train} at {d.station}, {d.minutes} min" for d in case.sspio.instance.delays)
    notes = [
        "The times are sspio's, with the printed time in brackets where it differs.",
        *(
            f"{result.agent}: Z1 {result.z1}, Z2 {result.z2}{' (proven optimal)' * (result.status == 'optimal')}, "
            f"{matching_times(result, case.number)} of {2 * len(printed)} printed times."
            for result in (case.sspio, case.optimum, case.plan_order)
        ),
    ]
    return Table(f"Table {case.number}: {delays}", rows, notes)


def matching_times(result: Result, case: int) -> int:
    ours = _times(result)
    return sum(a == b for key, times in printed_times(case).items() for a, b in zip(times, ours[key], strict=True))


def _times(result: Result) -> dict[tuple[str, str], tuple[int, int]]:
    return {(train.name, call.station): (call.arrival, call.departure) for train, _, call in result.calls()}


def _beside(ours: int, printed: int | None) -> str:
    return format_time(ours) + ("" if printed in (None, ours) else f" ({format_time(printed or 0)})")


def _tracks(cases: Sequence[Case]) -> Table:
    rows = [["case", "source", "late trains", "track changes", "Z2 of the plan", "Z2"]]
    for number, sspio, *_ in cases:
        printed, plan = TOTALS[number], Result(sspio.instance, sspio.instance.plan(), "plan")
        late = dict.fromkeys(train.name for train, planned, call in sspio.calls() if planned[1:3] != call[1:3])
        changes = [
            f"{train.name} at {call.station}: {planned.track or 'pass'} to {call.track}"
            for train, planned, call in sspio.calls()
            if call.track != planned.track
        ]
        rows.append([str(number), "paper", printed.late_trains, printed.track_changes, str(PLAN_Z2), str(printed.z2)])
        rows.append(["", "sspio", ", ".join(late), "; ".join(changes) or "none", str(plan.z2), str(sspio.z2)])
    return Table("Table 5: changes of track", rows)


def _totals(cases: Sequence[Case]) -> Table:
    header = ["case", "source", "primary delay", "colony: delay", "iterations", "SSPIO: delay", "iterations", "Z1"]
    rows = [[*header, "saving"]]
    for number, sspio, colony, *_ in cases:
        primary, printed = sum(delay.minutes for delay in sspio.instance.delays), TOTALS[number]
        ours = (colony.total_delay, _iterations(colony), sspio.total_delay, _iterations(sspio), sspio.z1)
        for label, source, figures in ((str(number), "paper", printed[3:]), ("", "ours", ours)):
            rows.append([label, source, str(primary), *map(str, figures), f"{1 - figures[2] / figures[0]:.1%}"])
    notes = [
        "Delay is the unweighted total. The saving is SSPIO's over the ant colony.",
        "Our iterations count up to the first with the final Z1.",
        "The paper's totals rest on a plan that it does not print, so they cannot be ranked against ours.",
    ]
    return Table("Table 6: the immune ant colony against SSPIO", rows, notes)


def _iterations(result: Result) -> int:
    return [z1 for z1, _ in result.history].index(result.z1) + 1


def _refereed(cases: Sequence[Case]) -> Table:
    rows = [["table", "stated: delay, Z1", "scored: delay, Z1", "optimum: delay, Z1", "rules broken"]]
    for case in cases:
        scored = printed_result(case.number, corrected=True)
        rules = sorted({violation.rule for violation in check(scored.instance, scored.schedule)})
        totals = (f"{source.total_delay}, {source.z1}" for source in (TOTALS[case.number], scored, case.optimum))
        rows.append([str(case.number), *totals, ", ".join(map(str, rules)) or "none"])
    return Table(
        "The printed tables through the checker", rows, [note for case in cases for note in _faults(case.number)]
    )


def _faults(case: int) -> Iterator[str]:
    printed = printed_result(case, corrected=False)
    for violation in check(printed.instance, printed.schedule):
        yield f"Table {case} as printed, {violation}."
    for (train, station), (arrival, _) in MISPRINTS.get(case, {}).items():
        yield f"Table {case} is scored with {format_time(arrival)} for the arrival of train {train} at {station}."
