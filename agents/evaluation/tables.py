"""Scores as text, for the terminal, Markdown and the report page."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rail_rescheduling_env.formats.terminal import counted, printable
from rail_rescheduling_env.scenarios.references import ONLINE_AGENT

from .scores import Run, Score

MISSING = "-"
TITLES = {"full": "full information", "online": "online information", "mixed": "full and online information"}

Columns = dict[str, Callable[[Score], str]]


class ScoreTable(NamedTuple):
    title: str
    rows: list[list[str]]  # The first is the header.
    notes: list[str]


def table_of(scores: Sequence[Score], runs: Sequence[Run], information: str, baseline: str | None) -> ScoreTable:
    """The agents on one source. `information` is `"mixed"` where they differ in it."""
    first = scores[0]
    columns = _columns(scores, information, baseline)
    rows = [[cell(score) for cell in columns.values()] for score in scores]
    return ScoreTable(
        title=f"{first.source}: {counted(first.scenarios, 'scenario')}, {TITLES[information]}",
        rows=[list(columns), *rows],
        notes=[*_reference_notes(scores, runs), *_agent_notes(scores, runs)],
    )


def _columns(scores: Sequence[Score], information: str, baseline: str | None) -> Columns:
    has_online = information != "full"
    columns: Columns = {"agent": lambda score: score.agent}
    if information == "mixed":
        columns["information"] = lambda score: score.information
    if any(score.online_difference is not None for score in scores):
        columns[f"against {ONLINE_AGENT}"] = online_difference
        columns["paired 95% interval"] = online_interval
    columns["Z1"] = lambda score: _number(score.z1)
    columns["Z2"] = lambda score: _number(score.z2)
    columns["gap to hindsight optimum" if has_online else "gap to optimum"] = gap
    columns["95% interval"] = interval
    if has_online:
        columns["regret"] = lambda score: _number(score.regret)
    columns["optimal"] = _optimal_share
    columns["worst"] = lambda score: MISSING if score.worst_regret is None else f"{score.worst_regret:+,}"
    if baseline:
        columns[f"W/T/L {baseline}"] = lambda score: _wins_ties_losses(score, baseline)
    if any(score.illegal_actions for score in scores):
        columns["illegal"] = lambda score: f"{score.illegal_actions:,}"
    columns["time"] = lambda score: duration(score.seconds)
    if has_online:
        columns["decision"] = lambda score: duration(score.decision_median)
        columns["p99"] = lambda score: duration(score.decision_p99)
    return columns


def gap(score: Score) -> str:
    """A range where the optimum is not proven, and with `*` where runs failed."""
    if score.z1 is None:
        return "failed"
    figure = "infinite" if score.gap is None else f"{percent(score.gap)}%"
    if score.unproven and score.gap_to_best is not None:
        figure = f"{percent(score.gap_to_best)} to {figure}"
    return f"{figure}*" if score.failed else figure


def interval(score: Score) -> str:
    if score.gap_low is None or score.gap_high is None:
        return MISSING
    return f"{percent(score.gap_low)} to {percent(score.gap_high)}"


def online_difference(score: Score) -> str:
    if score.online_difference is None:
        return MISSING
    return f"{signed_percent(score.online_difference)}%"


def online_interval(score: Score) -> str:
    if score.online_difference_low is None or score.online_difference_high is None:
        return MISSING
    return f"{signed_percent(score.online_difference_low)} to {signed_percent(score.online_difference_high)}"


def percent(share: float) -> str:
    """Only an exact 0 is shown as 0."""
    if 0 < share < 0.0005:
        return f"{max(100 * share, 0.0001):.1g}"
    if share == 0 or share >= 1:
        return f"{100 * share:,.0f}"
    return f"{100 * share:.1f}"


def signed_percent(share: float) -> str:
    if share < 0:
        return f"-{percent(-share)}"
    return f"+{percent(share)}" if share else "0"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return MISSING
    if seconds >= 0.9995:
        return f"{_two_digits(seconds)} s"
    if seconds >= 1e-4:
        return f"{_two_digits(1e3 * seconds)} ms"
    return f"{_two_digits(1e6 * seconds)} µs"


def markdown_rows(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table of cells that are Markdown already."""
    header, *body = ("| " + " | ".join(row) + " |" for row in rows)
    return [header, "| --- |" + " ---: |" * (len(rows[0]) - 1), *body]


def as_markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|&~$#<]", r"\\\g<0>", printable(text))


def _reference_notes(scores: Sequence[Score], runs: Sequence[Run]) -> Iterator[str]:
    unproven = scores[0].unproven
    scenarios = list({run.scenario: run for run in runs}.values())

    def mean(field: str) -> str:
        return _number(sum(getattr(run, field) for run in scenarios) / len(scenarios))

    if all(run.reference_z1 is not None for run in scenarios):
        best = "best known schedule" if unproven else "optimum"
        yield f"Z1 and Z2 are means. The {best} has Z1 {mean('reference_z1')} and Z2 {mean('reference_z2')}."
    if unproven:
        yield (
            f"The optimum is not proven for {counted(unproven, 'scenario')}, so a gap is a range: from the gap to the "
            f"best known schedule, to the gap to the proven bound (mean {mean('lower_bound')}). "
            "Its interval is that of the upper end."
        )
    if any(score.online_difference is not None for score in scores):
        yield f"Online, {ONLINE_AGENT} has Z1 {mean('online_reference_z1')}. Below 0, an agent has less delay than it."


def _agent_notes(scores: Sequence[Score], runs: Sequence[Run]) -> Iterator[str]:
    for agent, count in Counter(run.agent for run in runs if run.error).items():
        example = next(run for run in runs if run.error and run.agent == agent)
        cause = f"{example.scenario}: {example.error}"
        yield f"* {agent} failed in {counted(count, 'run')}, left out of its figures. {cause}"
    for agent, count in Counter(run.agent for run in runs if _beats_reference(run)).items():
        yield f"{agent} beat the best known schedule in {counted(count, 'run')}."
    if any(score.illegal_actions for score in scores):
        yield "Each illegal action was replaced by the first legal one, which is the move of fcfs."


def _beats_reference(run: Run) -> bool:
    return run.z1 is not None and run.reference_z1 is not None and run.z1 < run.reference_z1


def _optimal_share(score: Score) -> str:
    if score.optimal is None:
        return MISSING
    return f"{int(100 * score.optimal + 1e-9)}%"  # Rounded down, so that 100% means every run.


def _wins_ties_losses(score: Score, baseline: str | None) -> str:
    if score.wins is None or score.agent == baseline:
        return MISSING
    return f"{score.wins}/{score.ties}/{score.losses}"


def _two_digits(value: float) -> str:
    return f"{value:.0f}" if value >= 9.95 else f"{value:.1f}"


def _number(value: float | None) -> str:
    return MISSING if value is None else f"{value:,.1f}"
