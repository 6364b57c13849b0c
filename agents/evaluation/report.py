"""The report page: an evaluation's tables, and replays of the scenarios that cost one agent most."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from string import Template

from rail_rescheduling_env import Result
from rail_rescheduling_env.formats.files import write_text
from rail_rescheduling_env.pictures import write_replay

from ..registry import policy_probabilities
from .cases import EvaluatedCase
from .jobs import Job
from .outputs import PLOT, REPORT, Evaluation
from .parcels import Failure
from .scores import Run, regret_of
from .store import RunStore

TEMPLATE = Path(__file__).parent / "data" / "report.html"
HEADER = ["scenario", "source", "seed", "Z1", "proven bound", "regret"]


def write_report(
    evaluation: Evaluation,
    agent: str,
    count: int,
    origins: Mapping[Run, tuple[EvaluatedCase, Job]],
    store: RunStore,
    folder: Path,
) -> None:
    """`origins` has each run's case and job, and `count` is the number of replays."""
    rows = []
    for rank, run in enumerate(_worst_runs(evaluation, agent)[:count], 1):
        case, job = origins[run]
        page = f"replays/worst-{rank}.html"
        _write_replay(case, job, store, folder / page)
        link = f'<a href="{page}">{escape(run.scenario)}</a>'
        figures = [f"{figure:,}" for figure in (run.seed, run.z1, run.lower_bound, regret_of(run))]
        rows.append([link, escape(run.source), *figures])
    note = "Each link replays the run beside the best known schedule." if rows else "No run finished."
    sections = [_section("Worst scenarios", [HEADER, *rows], [note])]
    for table in evaluation.tables():
        cells = [[escape(cell) for cell in row] for row in table.rows]
        sections.append(_section(table.title, cells, table.notes))
    template = Template(TEMPLATE.read_text(encoding="utf-8"))
    write_text(folder / REPORT, template.substitute(agent=escape(agent), sections="\n".join(sections), plot=PLOT))


def _worst_runs(evaluation: Evaluation, agent: str) -> list[Run]:
    """By regret, the largest first, with only the worst seed of each scenario."""
    finished = [run for run in evaluation.runs if run.agent == agent and run.z1 is not None]
    worst: dict[tuple[str, str], Run] = {}
    for run in sorted(finished, key=regret_of, reverse=True):
        worst.setdefault((run.source, run.scenario), run)
    return list(worst.values())


def _write_replay(case: EvaluatedCase, job: Job, store: RunStore, path: Path) -> None:
    entrant = job.entrant
    results = {entrant.label: store.result(job)}
    reference = _reference_result(case, store)
    if reference is not None:
        label = reference.agent.partition("@")[0]
        results["reference" if label == entrant.label else label] = reference
    write_replay(results, path, policies={entrant.label: policy_probabilities(entrant.agent, entrant.options)})


def _reference_result(case: EvaluatedCase, store: RunStore) -> Result | None:
    """The schedule that the suite stores, and otherwise that of `milp`."""
    stored = None if case.suite is None else case.suite.reference_result(case.place)
    if stored is not None:
        return stored
    answer = store.finish([case.milp_job])[case.milp_job.key]
    return None if isinstance(answer, Failure) else store.result(case.milp_job)


def _section(title: str, rows: Sequence[Sequence[str]], notes: Sequence[str]) -> str:
    """The cells are HTML already."""
    lines = [f"<h2>{escape(title)}</h2>", '<div class="table"><table>']
    for number, row in enumerate(rows):
        tag = "td" if number else "th"
        lines.append("<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in row) + "</tr>")
    lines.append("</table></div>")
    lines += [f"<p>{escape(note)}</p>" for note in notes]
    return "\n".join(lines)
