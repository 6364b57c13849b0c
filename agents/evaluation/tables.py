"""Scores as text, for the terminal, Markdown and the report page."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rail_rescheduling_env.formats.terminal import counted, printable

from .scores import Run, Score

MISSING = "-"


class Table(NamedTuple):
    title: str
    rows: list[list[str]]  # The first is the header.
    notes: list[str]


def table_of(scores: Sequence[Score], runs: Sequence[Run], information: str, baseline: str | None) -> Table:
    """The agents on one source."""
    first, online = scores[0], information == "online"
    target = "bound" if first.unproven else "hindsight optimum" if online else "optimum"
    columns: dict[str, Callable[[Score], str]] = {
        "agent": lambda s: s.agent,
        "Z1": lambda s: _number(s.z1),
        "Z2": lambda s: _number(s.z2),
        f"gap to {target}": gap,
        "95% interval": interval,
        **({"regret": lambda s: _number(s.regret)} if online else {}),
        "optimal": lambda s: MISSING if s.optimal is None else f"{int(100 * s.optimal + 1e-9)}%",
        "worst": lambda s: MISSING if s.worst_regret is None else f"{s.worst_regret:+,}",
        **({f"W/T/L {baseline}": lambda s: _record(s, baseline)} if baseline else {}),
        "time": lambda s: duration(s.seconds),
        **({"decision": lambda s: duration(s.decision_median)} if online else {}),
        **({"p99": lambda s: duration(s.decision_p99)} if online else {}),
    }
    rows = [list(columns), *([cell(score) for cell in columns.values()] for score in scores)]
    title = f"{first.source}: {counted(first.scenarios, 'scenario')}, {information} information"
    return Table(title, rows, list(_notes(first, runs)))


def gap(score: Score) -> str:
    """With `<=` where the optimum is not proven, and `*` where runs failed."""
    if score.z1 is None:
        return "failed"
    figure = "infinite" if score.gap is None else f"{'<= ' if score.unproven else ''}{percent(score.gap)}%"
    return figure + "*" * bool(score.failed)


def interval(score: Score) -> str:
    if score.gap_low is None or score.gap_high is None:
        return MISSING
    return f"{percent(score.gap_low)} to {percent(score.gap_high)}"


def percent(share: float) -> str:
    """Only an exact 0 is shown as 0."""
    if 0 < share < 0.0005:
        return f"{100 * share:.1g}" if share >= 1e-6 else "0.0001"
    return f"{100 * share:,.{0 if share >= 1 or share == 0 else 1}f}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return MISSING
    value, unit = (
        (seconds, "s") if seconds >= 0.9995 else (1e3 * seconds, "ms") if seconds >= 1e-4 else (1e6 * seconds, "µs")
    )
    return f"{value:.{0 if value >= 9.95 else 1}f} {unit}"


def markdown_rows(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table of cells that are Markdown already."""
    header, *body = ("| " + " | ".join(row) + " |" for row in rows)
    return [header, "| --- |" + " ---: |" * (len(rows[0]) - 1), *body]


def as_markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|&~$#]|<(?!=)", r"\\\g<0>", printable(text))


def _notes(first: Score, runs: Sequence[Run]) -> Iterator[str]:
    scenarios = {run.scenario: run for run in runs}.values()
    best = [(run.reference_z1, run.reference_z2) for run in scenarios if run.reference_z1 is not None]
    if len(best) == len(scenarios):
        z1, z2 = (_number(sum(column) / len(best)) for column in zip(*best, strict=True))
        yield f"Z1 and Z2 are means. The {'reference' if first.unproven else 'optimum'} has Z1 {z1} and Z2 {z2}."
    if first.unproven:
        bound = _number(sum(run.lower_bound for run in scenarios) / len(scenarios))
        yield (
            f"<= The optimum is not proven for {counted(first.unproven, 'scenario')}, so gaps are to a lower bound "
            f"(mean {bound}) and the true gaps may be smaller."
        )
    for agent, count in Counter(run.agent for run in runs if run.error).items():
        example = next(run for run in runs if run.error and run.agent == agent)
        cause = f"{example.scenario}: {example.error}"
        yield f"* {agent} failed in {counted(count, 'run')}, left out of its figures. {cause}"


def _record(score: Score, baseline: str | None) -> str:
    return MISSING if score.wins is None or score.agent == baseline else f"{score.wins}/{score.ties}/{score.losses}"


def _number(value: float | None) -> str:
    return MISSING if value is None else f"{value:,.1f}"
