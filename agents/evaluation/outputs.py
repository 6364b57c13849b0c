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

from .entrants import Entrant
from .scores import Run, Score
from .tables import ScoreTable, as_markdown_text, markdown_rows, table_of

FORMAT = 1
MARKDOWN = "results.md"
JSON = "results.json"
SCORES = "scores.csv"
RUNS = "runs.csv"
PLOT = "gap-time.png"
FILES = (MARKDOWN, JSON, SCORES, RUNS, PLOT)
REPORT = "report.html"


@dataclass(frozen=True, repr=False)
class Evaluation:
    """What `evaluate` returns. Print it for the tables.

    Attributes
    ----------
    scores, runs
        A score for each source and agent, and a run for each scenario, agent and seed.
    information
        `"full"`, `"online"`, or `"mixed"` if the agents differ in it.
    suite_versions, reference_digests
        For each source that is a suite, the version of its scenarios and the digest of its references.
    """

    scores: tuple[Score, ...]
    runs: tuple[Run, ...]
    information: str
    baseline: str | None
    entrants: Sequence[Entrant]
    suite_versions: Mapping[str, int | None]
    reference_digests: Mapping[str, str | None]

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
        if source is None:
            source = self.scores[0].source
        if source not in sources:
            raise unknown("evaluated source", source, sources)
        scores = {score.agent: score for score in sources[source]}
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

    def tables(self) -> Iterator[ScoreTable]:
        for source, scores in self.by_source().items():
            yield table_of(scores, self.runs_on(source), self.information, self.baseline)

    def to_markdown(self) -> str:
        blocks = []
        for table in self.tables():
            cells = [[as_markdown_text(cell) for cell in row] for row in table.rows]
            blocks.append(f"### {as_markdown_text(table.title)}")
            blocks.append("\n".join(markdown_rows(cells)))
            blocks += map(as_markdown_text, table.notes)
        return "\n\n".join(blocks) + "\n"

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": version("rail-rescheduling-env"),
            "platform": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
            "information": self.information,
            "baseline": self.baseline,
            "sources": [
                {"name": name, "suite_version": number, "references_sha256": self.reference_digests[name]}
                for name, number in self.suite_versions.items()
            ],
            "agents": [entrant.to_dict() for entrant in self.entrants],
            "scores": [score._asdict() for score in self.scores],
            "runs": [run._asdict() for run in self.runs],
        }

    def save(self, folder: PathName) -> None:
        """Write the tables as Markdown, JSON and CSV, and the plot of gap against time."""
        from rail_rescheduling_env.pictures import save_figure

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
    if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")):
        return f"'{value}"
    return value
