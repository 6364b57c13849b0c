"""The report page: an evaluation's tables, and replays of the scenarios that cost one agent most."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from string import Template

from rail_rescheduling_env.formats.files import write_text
from rail_rescheduling_env.pictures import write_replay

from ..registry import policy_probabilities
from .outputs import PLOT, REPORT, Evaluation
from .references import reference_jobs
from .runs import Job, Outcome, Store
from .scores import Run

TEMPLATE = Path(__file__).parent / "data" / "report.html"


def worst_runs(runs: Iterable[Run], agent: str, count: int) -> list[Run]:
    """By regret, the largest first, with only the worst seed of each scenario."""
    worst: dict[tuple[str, str], Run] = {}
    for run in sorted((run for run in runs if run.agent == agent and run.z1 is not None), key=_regret, reverse=True):
        worst.setdefault((run.source, run.scenario), run)
    return list(worst.values())[:count]


def write_report(
    evaluation: Evaluation, agent: str, worst: Mapping[Run, Job], store: Store, time_limit: float, folder: Path
) -> None:
    """Each replay has the agent beside `milp`, which has full information and `time_limit` seconds."""
    references = reference_jobs([job.scenario for job in worst.values()], time_limit)
    outcomes = store.finish(references)
    rows = []
    for rank, ((run, job), reference) in enumerate(zip(worst.items(), references, strict=True), 1):
        results = {agent: store.result(job)}
        if reference.key != job.key and isinstance(outcomes[reference.key], Outcome):
            results["milp" if agent != "milp" else "reference"] = store.result(reference)
        page = f"replays/worst-{rank}.html"
        write_replay(results, folder / page, policies={agent: policy_probabilities(job.entrant.agent)})
        figures = (f"{figure:,}" for figure in (run.seed, run.z1, run.lower_bound, _regret(run)))
        rows.append([f'<a href="{page}">{escape(run.scenario)}</a>', escape(run.source), *figures])
    header = ["scenario", "source", "seed", "Z1", "proven bound", "regret"]
    note = "Each link replays the run beside the best schedule that milp finds." if rows else "No run finished."
    sections = [_section("Worst scenarios", [header, *rows], [note])]
    for title, cells, notes in evaluation.tables():
        sections.append(_section(title, [[escape(cell) for cell in row] for row in cells], notes))
    template = Template(TEMPLATE.read_text(encoding="utf-8"))
    write_text(folder / REPORT, template.substitute(agent=escape(agent), sections="\n".join(sections), plot=PLOT))


def _section(title: str, rows: Sequence[Sequence[str]], notes: Sequence[str]) -> str:
    """The cells are HTML already."""
    lines = [f"<h2>{escape(title)}</h2>", '<div class="table"><table>']
    for number, row in enumerate(rows):
        tag = "td" if number else "th"
        lines.append("<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in row) + "</tr>")
    return "\n".join([*lines, "</table></div>", *(f"<p>{escape(note)}</p>" for note in notes)])


def _regret(run: Run) -> int:
    return (run.z1 or 0) - run.lower_bound
