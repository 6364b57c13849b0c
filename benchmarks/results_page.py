"""The scores that results.py stores, and the tables that it makes of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rail_rescheduling_agents.evaluation import tables
from rail_rescheduling_agents.evaluation.scores import Run, Score, score
from rail_rescheduling_env import InputError, load_suite
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.formats.fields import require_format
from rail_rescheduling_env.formats.files import read_json, write_json, write_text
from rail_rescheduling_env.scenarios.references import ONLINE_AGENT

FORMAT = 2
START = "<!-- results:start -->"
END = "<!-- results:end -->"
# The suites' columns, with their headings. A line from a file has ordinary delays.
ORDINARY = {
    "paper": "the paper's four cases",
    "small/priority": "the paper's line",
    "small/any": "the paper's line, any overtaking",
    "medium": "`medium`",
    "large": "`large`",
}
HARD = {name: f"`{name}`" for name in ("blocked", "two-way", "beijing-tianjin", "severe")}


class ResultRow(NamedTuple):
    agent: str
    information: str = "full"
    timed: bool = False

    @property
    def key(self) -> str:
        return f"{self.title.replace('`', '')}, {self.information}"

    @property
    def title(self) -> str:
        return f"`{self.agent}`, timed" if self.timed else f"`{self.agent}`"


ONLINE_REFERENCE = ResultRow(ONLINE_AGENT, "online", timed=True)
ROWS = (
    *(ResultRow(agent) for agent in ("random", "fcfs", "plan-order", "sspio", "policy")),
    *(ResultRow(agent, timed=True) for agent in ("sspio", "ant-colony", "lookahead", "policy-search", "milp")),
    *(ResultRow(agent, "online") for agent in ("fcfs", "plan-order", "sspio", "lookahead", "policy")),
    ONLINE_REFERENCE,
)


@dataclass
class StoredResults:
    """`cells` are by row and source. `lines` has the references of each source that is no suite."""

    cells: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)
    lines: dict[str, dict[str, list[int]]] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> StoredResults:
        if not path.exists():
            return cls()
        with located(path):
            content = read_json(path)
            if require_format(content, FORMAT, "a results") < FORMAT:
                raise InputError("format 1 holds no scenario's own score; move the file, and measure again")
        return cls({(cell["row"], cell["source"]): cell for cell in content["cells"]}, content["lines"])

    def write(self, path: Path) -> None:
        write_json(path, {"format": FORMAT, "lines": self.lines, "cells": list(self.cells.values())})


class ResultColumn:
    """One source's scores, against its present references."""

    def __init__(self, source: str, heading: str, stored: StoredResults) -> None:
        self.source = source
        self.heading = heading
        self.cells = {row: stored.cells[row.key, source] for row in ROWS if (row.key, source) in stored.cells}
        if source in stored.lines:
            self.best = stored.lines[source]["best_z1"]
            self.bounds = stored.lines[source]["lower_bound"]
            self.best_z2 = float(np.mean(stored.lines[source]["best_z2"]))
        else:
            self._read_suite()
        self.scores = {row: self._score(row) for row in self.cells}

    def _read_suite(self) -> None:
        suite = load_suite(self.source)
        self.best = [reference.z1 for reference in suite.references]
        self.bounds = [reference.lower_bound for reference in suite.references]
        self.best_z2 = float(np.mean([reference.z2 for reference in suite.references]))
        if suite.online_scores:
            self.cells[ONLINE_REFERENCE] = {
                "z1": [online.z1 for online in suite.online_scores],
                "z2": float(np.mean([online.z2 for online in suite.online_scores])),
                "time_limit": float(suite.online_scores[0].agent.partition("@")[2]),
            }

    def _score(self, row: ResultRow) -> Score:
        cell = self.cells[row]
        online = self.cells.get(ONLINE_REFERENCE, {"z1": [None] * len(self.best)})["z1"]
        runs = [
            Run(
                source=self.source,
                scenario=str(place),
                overtaking="",
                agent=row.key,
                seed=0,
                reference_z1=self.best[place],
                reference_z2=None,
                lower_bound=self.bounds[place],
                z1=z1,
                z2=0,
                information=row.information,
                online_reference_z1=online[place],
            )
            for place, z1 in enumerate(cell["z1"])
        ]
        found = score(self.source, runs, [], np.zeros(0))
        return found._replace(z2=cell["z2"], seconds=cell.get("seconds"), decision_p99=cell.get("decision_p99"))


def columns_of(stored: StoredResults) -> tuple[list[ResultColumn], list[ResultColumn]]:
    """Those with ordinary delays, and the hard ones."""
    measured = {source for _, source in stored.cells}
    lines = {name: tables.as_markdown_text(name) for name in stored.lines}

    def group(headings: dict[str, str]) -> list[ResultColumn]:
        return [ResultColumn(source, heading, stored) for source, heading in headings.items() if source in measured]

    return group(ORDINARY | lines), group(HARD)


def page_text(stored: StoredResults) -> str:
    ordinary, hard = columns_of(stored)
    both = [ordinary, hard]
    unproven = [column for column in ordinary + hard if column.best != column.bounds]
    machines = dict.fromkeys(cell["machine"] for cell in stored.cells.values() if "machine" in cell)
    blocks = [
        "## The scenarios",
        *map(_scenario_table, both),
        "## Full information",
        "Total Z1 above that of the best known schedules. Where these are proven, it is the gap to the optimum.",
        *_tables(both, "full", lambda found, _: _percent(found.gap_to_best)),
        "Where some are not proven, the true gap lies between that figure and this one, the gap to the proven bound.",
        *_tables([unproven], "full", lambda found, _: _percent(found.gap)),
        "## Online",
        f"Total Z1 above that of `{ONLINE_AGENT}` on the same scenarios. Below 0, an agent has less delay than it.",
        *_tables(both, "online", lambda found, _: tables.online_difference(found)),
        "Total Z1 above that of the best known schedules with hindsight, which no online agent can reach.",
        *_tables(both, "online", lambda found, _: _percent(found.gap_to_best)),
        "## Time",
        f"With full information, the mean time for a scenario. Measured on {'; '.join(machines) or 'no machine yet'}.",
        *_tables(both, "full", lambda found, _: tables.duration(found.seconds)),
        "Online, the time within which 99 of 100 decisions are made.",
        *_tables(both, "online", lambda found, _: tables.duration(found.decision_p99)),
        "## Track cost",
        "With full information, total Z2 above that of the best known schedules, which put Z1 first.",
        *_tables(both, "full", lambda found, column: f"{tables.signed_percent(found.z2 / column.best_z2 - 1)}%"),
        "## Intervals",
        "The 95% interval, in percent, of the gap to the proven bound with full information.",
        *_tables(both, "full", lambda found, _: tables.interval(found)),
        f"The paired 95% interval, in percent, of the difference from `{ONLINE_AGENT}` online.",
        *_tables(both, "online", lambda found, _: tables.online_interval(found)),
    ]
    return "\n\n".join(filter(None, blocks))


def _scenario_table(columns: list[ResultColumn]) -> str:
    def limit_of(row: ResultRow) -> Callable[[ResultColumn], str]:
        return lambda column: f"{column.cells[row]['time_limit']:g} s" if row in column.cells else tables.MISSING

    facts: dict[str, Callable[[ResultColumn], str]] = {
        "Scenarios": lambda column: str(len(column.best)),
        "With Z1 proven optimal": lambda column: str(np.equal(column.best, column.bounds).sum()),
        "Best known Z1, mean": lambda column: f"{np.mean(column.best):,.0f}",
        "Proven bound, as a share of that": lambda column: _percent(sum(column.bounds) / (sum(column.best) or 1)),
        "Time limit of a timed search": limit_of(ResultRow("policy-search", timed=True)),
        "Time limit of `milp`": limit_of(ResultRow("milp", timed=True)),
        f"Time limit for a plan of `{ONLINE_AGENT}`": limit_of(ONLINE_REFERENCE),
    }
    return _markdown("", columns, [[title, *map(fact, columns)] for title, fact in facts.items()])


def _tables(
    groups: list[list[ResultColumn]], information: str, figure: Callable[[Any, ResultColumn], str]
) -> list[str]:
    """A table for each group of columns. A row with no figure is left out."""
    texts = []
    for columns in groups:
        body = []
        for row in ROWS:
            cells = [
                figure(column.scores[row], column) if row in column.scores else tables.MISSING for column in columns
            ]
            if row.information == information and set(cells) - {tables.MISSING}:
                body.append([row.title, *cells])
        texts.append(_markdown("agent", columns, body))
    return texts


def _markdown(corner: str, columns: list[ResultColumn], body: list[list[str]]) -> str:
    if not columns or not body:
        return ""
    return "\n".join(tables.markdown_rows([[corner, *(column.heading for column in columns)], *body]))


def _percent(share: float | None) -> str:
    return tables.MISSING if share is None else f"{tables.percent(share)}%"


def around_tables(page: Path) -> tuple[str, str]:
    """The page's text before and after the tables. A page without the markers gets them at its end."""
    text = page.read_text(encoding="utf-8") if page.exists() else "# Results\n"
    if START not in text and END not in text:
        return text.rstrip("\n") + "\n\n", "\n"
    if text.count(START) != 1 or text.count(END) != 1 or text.index(END) < text.index(START):
        raise InputError(f"{page}: the tables need one {START} and then one {END}")
    return text.partition(START)[0], text.partition(END)[2]


def write_page(page: Path, stored: StoredResults) -> None:
    before, after = around_tables(page)
    write_text(page, f"{before}{START}\n{page_text(stored)}\n{END}{after}")


def write_plot(path: Path, stored: StoredResults) -> None:
    from rail_rescheduling_agents.evaluation.plot import plot_gap_against_time
    from rail_rescheduling_env.pictures import save_figure

    panels = {}
    for columns in columns_of(stored):
        for column in columns:
            scores = [found for row, found in column.scores.items() if row.information == "full"]
            if scores:
                panels[column.source] = [found._replace(agent=found.agent.removesuffix(", full")) for found in scores]
    if not panels:
        raise InputError(f"{path}: there are no scores with full information to draw")
    save_figure(plot_gap_against_time(panels), path, dpi=150)
