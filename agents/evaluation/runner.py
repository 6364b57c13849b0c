"""`evaluate`: any agents on the same scenarios, scored against proven bounds."""

import os
import warnings
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from rail_rescheduling_env import InputError
from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.formats.files import PathName, require_other_file
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole
from rail_rescheduling_env.scenarios.disturbances import Disturbances
from rail_rescheduling_env.scenarios.suites import PARTS, Reference

from .entrants import Agents, Entrant, entrants_of, require_seconds
from .executor import Failure, require_workers
from .outputs import FILES, Evaluation
from .references import REFERENCE_SECONDS, reference_jobs
from .runs import Job, Outcome, Store, jobs_of, open_store
from .scores import Run, Score, score
from .sources import Origins, Source, listed, sources_of

DEFAULT_AGENTS = ("fcfs", "plan-order", "sspio", "policy")


def evaluate(
    sources: Origins = "paper",
    agents: Agents = DEFAULT_AGENTS,
    *,
    information: Information = "full",
    time_limit: float | None = None,
    seeds: int = 3,
    baseline: str | None = "sspio",
    scenarios: int | None = None,
    split: str = "test",
    disturbances: Disturbances | None = None,
    reference_time_limit: float = REFERENCE_SECONDS,
    out: PathName | None = None,
    fresh: bool = False,
    report: str | None = None,
    worst: int = 5,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Evaluation:
    """Run agents on the same scenarios, check every schedule, and score it against a proven bound.

    Parameters
    ----------
    sources
        One or several of: a suite; an instance with delays; a line without, or a `LineGenerator`, on which
        scenarios are drawn. Each may be given by name or path.
    agents
        Anything that `solve` takes, in a list or in a dict by label. A name or path may carry settings of
        its own: `"sspio@1"` has one second, and `"milp@10,solver=highs"` an option too.
    information
        `"full"` or `"online"`. Either is scored against the optimum with full information.
    time_limit
        Seconds for each agent that has no limit of its own.
    seeds
        Runs of a stochastic agent on each scenario.
    baseline
        The agent against which wins, ties and losses are counted. It runs too. None leaves them out.
    scenarios, split, disturbances
        How many scenarios to draw on a line (20) or take from a suite (all), from which split, and how.
    reference_time_limit
        Seconds for `milp` on each scenario that has no frozen reference.
    out
        A folder for the tables and the plot. Each run is kept there, and used again until its scenario,
        settings or policy file change.
    fresh
        Run the agents again even where `out` has their runs.
    report, worst
        The label of an agent, for a page in `out` that links the replays of its `worst` scenarios.
    workers, scheduler
        The number of local processes (one a core; 0 runs in this process), or a Dask scheduler's address.
    progress
        Show a progress bar on a terminal.

    Returns
    -------
    Evaluation
        Print it for the tables. It holds `scores`, one for each source and agent, and all `runs`.
        An agent that raises or crashes is recorded in `failures`, and the other runs go on.
    """
    if information not in ("full", "online"):
        raise unknown("kind of information", information, ("full", "online"))
    require_workers(workers, scheduler)
    require_seconds(reference_time_limit)
    entrants = _entrants(agents, baseline, time_limit, seeds, reference_time_limit)
    origins = listed(sources)
    _require_outputs(out, origins, report, worst, entrants)
    found = sources_of(origins, scenarios, split, disturbances)
    with open_store(out, workers, scheduler, progress) as store:
        jobs = [jobs_of(source.scenarios, entrants, information) for source in found]
        if fresh:
            store.forget([job for source_jobs in jobs for job in chain(*source_jobs)])
        ran, outcomes = _run_all(store, found, jobs, reference_time_limit)
        scores = tuple(s for source in found for s in _scores(source, ran, outcomes, entrants, baseline))
        versions = {source.name: source.suite_version for source in found}
        evaluation = Evaluation(scores, tuple(ran), information, baseline, entrants, versions)
        if out is not None:
            evaluation.save(out)
            if report is not None:
                from .report import worst_runs, write_report

                shown = {run: ran[run] for run in worst_runs(ran, report, worst)}
                write_report(evaluation, report, shown, store, reference_time_limit, Path(out))
    return evaluation


def _run_all(
    store: Store, sources: list[Source], jobs: list[list[list[Job]]], reference_time_limit: float
) -> tuple[dict[Run, Job], dict[str, Outcome | Failure]]:
    """`jobs` has a list for each scenario of each source. Missing references are solved along with them."""
    unsolved = [s for found in sources for s, known in zip(found.scenarios, found.references, strict=True) if not known]
    solving = reference_jobs(unsolved, reference_time_limit)
    outcomes = store.finish([*solving, *(job for source_jobs in jobs for job in chain(*source_jobs))])
    solved = (_reference(job, outcomes[job.key]) for job in solving)
    ran: dict[Run, Job] = {}
    for source, source_jobs in zip(sources, jobs, strict=True):
        for known, scenario_jobs in zip(source.references, source_jobs, strict=True):
            reference = known or next(solved)
            ran |= {_run(source.name, job, outcomes[job.key], reference): job for job in scenario_jobs}
    return ran, outcomes


def _entrants(
    agents: Agents, baseline: str | None, time_limit: float | None, seeds: int, reference_time_limit: float
) -> list[Entrant]:
    entrants = entrants_of(agents, time_limit, seeds)
    if baseline is not None and baseline not in [entrant.label for entrant in entrants]:
        entrants += entrants_of(baseline, time_limit, seeds)
    # Given the references' limit, `milp` shares their runs, and no hard scenario holds up the rest for ever.
    limit = float(reference_time_limit)
    return [e._replace(time_limit=e.time_limit or limit) if e.agent == "milp" else e for e in entrants]


def _require_outputs(
    out: PathName | None, origins: Sequence[object], report: str | None, worst: int, entrants: list[Entrant]
) -> None:
    require_whole("the number of worst scenarios", worst, 1, 1000)
    labels = [entrant.label for entrant in entrants]
    if report is not None and report not in labels:
        raise unknown("evaluated agent", report, labels)
    if out is not None:
        for name in FILES:
            require_other_file(Path(out, name), [o for o in origins if isinstance(o, str | os.PathLike)])
    elif report is not None:
        raise InputError("a report needs a folder: give `out`")


def _reference(job: Job, outcome: Outcome | Failure) -> Reference | None:
    if isinstance(outcome, Failure):
        warnings.warn(f"{job.scenario.name} has no reference, so its bound is 0: {outcome.message}", stacklevel=5)
        return None
    return outcome.as_reference()


def _run(source: str, job: Job, outcome: Outcome | Failure, reference: Reference | None) -> Run:
    known = (None, None, 0) if reference is None else (reference.z1, reference.z2, reference.lower_bound)
    run = Run(source, job.scenario.name, job.scenario.rules.overtaking, job.entrant.label, job.seed, *known)
    if isinstance(outcome, Failure):
        return run._replace(error=outcome.message)
    if outcome.z1 < run.lower_bound:
        return run._replace(
            error=f"Z1 {outcome.z1} is below the proven bound {run.lower_bound}: please report this bug"
        )
    return run._replace(z1=outcome.z1, z2=outcome.z2, status=outcome.status, seconds=outcome.seconds)


def _scores(
    source: Source,
    ran: dict[Run, Job],
    outcomes: dict[str, Outcome | Failure],
    entrants: list[Entrant],
    baseline: str | None,
) -> list[Score]:
    pairs = [(run, job) for run, job in ran.items() if run.source == source.name]
    groups = {source.name: pairs}
    if source.name == "small":  # Its two overtaking rules differ too much for one figure to describe both.
        groups |= {f"small/{rule}": [p for p in pairs if p[0].overtaking == rule] for rule in PARTS}
    scores = []
    for name, group in groups.items():
        rival = [run for run, _ in group if run.agent == baseline]
        for entrant in entrants:
            own = [(run, outcomes[job.key]) for run, job in group if run.agent == entrant.label]
            decisions = b"".join(outcome.decision_seconds for _, outcome in own if isinstance(outcome, Outcome))
            scores.append(score(name, [run for run, _ in own], rival, np.frombuffer(decisions, "<f4")))
    return scores
