"""What `evaluate` returns, and the files that it writes."""

import csv
import io
import platform
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.formats.files import PathName, write_json, write_text
from rail_rescheduling_env.formats.terminal import aligned, printable

from ..registry import agent_name
from .entrants import Entrant
from .scores import Run, Score
from .tables import Table, as_markdown_text, markdown_rows, table_of

FORMAT = 1
FILES = MARKDOWN, JSON, SCORES, RUNS, PLOT = ("results.md", "results.json", "scores.csv", "runs.csv", "gap-time.png")
REPORT = "report.html"


@dataclass(frozen=True, repr=False)
class Evaluation:
    """`scores` has an entry for each source and agent, and `runs` one for each scenario, agent and seed."""

    scores: tuple[Score, ...]
    runs: tuple[Run, ...]
    information: str
    baseline: str | None
    entrants: Sequence[Entrant]
    suite_versions: Mapping[str, int | None]

    def __repr__(self) -> str:
        return "\n\n".join(
            "\n".join([printable(table.title), *aligned(table.rows), *map(printable, table.notes)])
            for table in self.tables()
        )

    @property
    def failures(self) -> tuple[Run, ...]:
        return tuple(run for run in self.runs if run.error is not None)

    def score(self, agent: str, source: str | None = None) -> Score:
        """An agent's score on a source, by default the first."""
        sources = self.by_source()
        if source is not None and source not in sources:
            raise unknown("evaluated source", source, sources)
        scores = {score.agent: score for score in sources[self.scores[0].source if source is None else source]}
        if agent not in scores:
            raise unknown("evaluated agent", agent, scores)
        return scores[agent]

    def by_source(self) -> dict[str, list[Score]]:
        sources: dict[str, list[Score]] = {}
        for score in self.scores:
            sources.setdefault(score.source, []).append(score)
        return sources

    def runs_on(self, source: str) -> list[Run]:
        return [run for run in self.runs if source in (run.source, f"{run.source}/{run.overtaking}")]

    def tables(self) -> Iterator[Table]:
        for source, scores in self.by_source().items():
            yield table_of(scores, self.runs_on(source), self.information, self.baseline)

    def to_markdown(self) -> str:
        blocks = []
        for title, rows, notes in self.tables():
            cells = [[as_markdown_text(cell) for cell in row] for row in rows]
            blocks += [f"### {as_markdown_text(title)}", "\n".join(markdown_rows(cells)), *map(as_markdown_text, notes)]
        return "\n\n".join(blocks) + "\n"

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": version("rail-rescheduling-env"),
            "platform": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
            "information": self.information,
            "baseline": self.baseline,
            "sources": [{"name": name, "suite_version": number} for name, number in self.suite_versions.items()],
            "agents": [entrant._replace(agent=agent_name(entrant.agent))._asdict() for entrant in self.entrants],
            "scores": [score._asdict() for score in self.scores],
            "runs": [run._asdict() for run in self.runs],
        }

    def save(self, folder: PathName) -> None:
        """Write the tables as Markdown, JSON and CSV, and the plot of gap against time."""
        from rail_rescheduling_env.pictures.style import save_figure

        from .plot import plot_gap_against_time

        write_text(Path(folder, MARKDOWN), self.to_markdown())
        write_json(Path(folder, JSON), self.to_dict())
        write_text(Path(folder, SCORES), _csv(self.scores))
        write_text(Path(folder, RUNS), _csv(self.runs))
        save_figure(plot_gap_against_time(self.by_source()), Path(folder, PLOT), dpi=200)


def _csv(records: Sequence[NamedTuple]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([records[0]._fields, *(map(_cell, record) for record in records)])
    content = text.getvalue()
    return content if content.isascii() else "\ufeff" + content  # Without the mark, Excel misreads UTF-8.


def _cell(value: object) -> object:
    """A spreadsheet would run a name such as `=1+1` as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
