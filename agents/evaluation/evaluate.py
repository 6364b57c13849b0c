"""`evaluate`: any agents on the same scenarios, scored against proven bounds."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rail_rescheduling_env import InputError
from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.formats.files import PathName, require_other_file
from rail_rescheduling_env.formats.terminal import counted
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole
from rail_rescheduling_env.scenarios.disturbances import Disturbances
from rail_rescheduling_env.scenarios.suites import PARTS

from ..naming import require_seconds
from .cases import EvaluatedCase, cases_of, runs_of
from .entrants import Agents, Entrant, entrants_of
from .executor import require_workers
from .jobs import Job, JobFigures
from .outputs import FILES, Evaluation
from .scenario_sets import ScenarioSet, SourceArguments, listed, scenario_sets_of
from .scores import Run, Score, score
from .store import Answers, open_store

DEFAULT_AGENTS = ("fcfs", "plan-order", "sspio", "policy")
REFERENCE_SECONDS = 60.0

RunOrigins = dict[Run, tuple[EvaluatedCase, Job]]


def evaluate(
    sources: SourceArguments = "paper",
    agents: Agents = DEFAULT_AGENTS,
    *,
    information: Information | None = None,
    time_limit: float | None = None,
    seeds: int = 3,
    baseline: str | None = "sspio",
    scenarios: int | None = None,
    split: str = "test",
    disturbances: Disturbances | None = None,
    reference_time_limit: float = REFERENCE_SECONDS,
    out: PathName | None = None,
    fresh: bool = False,
    resume: bool = False,
    allow_code: bool = False,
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
        One or several of: a suite; an instance with delays or disruptions; a line without, or a `LineGenerator`,
        on which scenarios are drawn. Each may be given by name or path.
    agents
        Anything that `solve` takes, in a list or in a dict by label. A name or path may carry settings of
        its own: `"sspio@1"` has one second, and `"milp@10,solver=highs"` an option too.
    information
        `"full"` or `"online"`. Either is scored against the optimum with full information. The default is what
        a model was trained with, and otherwise `"full"`.
    time_limit
        Seconds for each agent that has no limit of its own.
    seeds
        Runs on each scenario of an agent that makes random choices.
    baseline
        The agent against which wins, ties and losses are counted. It runs too. None leaves them out.
    scenarios, split, disturbances
        How many scenarios to draw on a line (20) or take from a suite (all), from which split, and how.
    reference_time_limit
        Seconds for `milp` on each scenario that has no frozen reference.
    out
        A folder for the tables and the plot. The runs of built-in agents and of policy files are kept there, and
        used again until their scenario, settings, weights or code change. Your own agents run anew.
    fresh
        Use no kept run, not even for a reference.
    resume
        Use the kept runs of your own agents too. You vouch that an agent with the same label has not changed.
    allow_code
        Whether an agent may be the path of a Stable-Baselines3 `.zip`. Loading one can run any code.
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
    require_workers(workers, scheduler)
    require_seconds(reference_time_limit)
    if fresh and resume:
        raise InputError("fresh uses no kept run, and resume uses all of them: choose one")
    entrants = entrants_of(agents, time_limit, seeds, information, allow_code=allow_code)
    if baseline is not None and baseline not in [entrant.label for entrant in entrants]:
        # Unless told otherwise, the baseline knows what its rivals know.
        known = information or ("online" if _information_of(entrants) == "online" else None)
        entrants += entrants_of(baseline, time_limit, seeds, known, allow_code=allow_code)
    entrants = [_with_reference_limit(entrant, reference_time_limit) for entrant in entrants]
    sources = listed(sources)
    _require_outputs(out, sources, report, worst, entrants)
    scenario_sets = scenario_sets_of(sources, scenarios, split, disturbances)
    cases = [case for one in scenario_sets for case in cases_of(one, entrants, reference_time_limit)]
    jobs = [job for case in cases for job in case.needed_jobs]

    with open_store(out, workers, scheduler, progress) as store:
        if fresh:
            store.forget([*jobs, *(case.milp_job for case in cases)])
        elif not resume:
            store.forget(job for job in jobs if not job.entrant.built_in)
        answers = store.finish(jobs)
        origins: RunOrigins = {}
        for case in cases:
            for run, job in zip(runs_of(case, answers), case.jobs, strict=True):
                origins[run] = (case, job)
        evaluation = _evaluation(scenario_sets, origins, answers, entrants, baseline)
        _warn_of_illegal_actions(evaluation)
        if out is not None:
            evaluation.save(out)
            if report is not None:
                from .report import write_report  # It loads the pictures, which take a while.

                write_report(evaluation, report, worst, origins, store, Path(out))
    return evaluation


def _information_of(entrants: Sequence[Entrant]) -> str:
    kinds = {entrant.information for entrant in entrants}
    return kinds.pop() if len(kinds) == 1 else "mixed"


def _with_reference_limit(entrant: Entrant, reference_time_limit: float) -> Entrant:
    """With the references' limit, `milp` shares their runs, and no hard scenario holds up the rest for ever."""
    if entrant.built_in and entrant.agent == "milp" and entrant.time_limit is None:
        return entrant._replace(time_limit=float(reference_time_limit))
    return entrant


def _require_outputs(
    out: PathName | None, sources: Sequence[object], report: str | None, worst: int, entrants: list[Entrant]
) -> None:
    require_whole("the number of worst scenarios", worst, 1, 1000)
    labels = [entrant.label for entrant in entrants]
    if report is not None and report not in labels:
        raise unknown("evaluated agent", report, labels)
    if out is not None:
        paths = [source for source in sources if isinstance(source, str | os.PathLike)]
        for name in FILES:
            require_other_file(Path(out, name), paths)
    elif report is not None:
        raise InputError("a report needs a folder: give `out`")


def _evaluation(
    scenario_sets: list[ScenarioSet],
    origins: RunOrigins,
    answers: Answers,
    entrants: list[Entrant],
    baseline: str | None,
) -> Evaluation:
    scores: list[Score] = []
    for name, runs in _groups(scenario_sets, list(origins)).items():
        rival = [run for run in runs if run.agent == baseline]
        for entrant in entrants:
            own = [run for run in runs if run.agent == entrant.label]
            figures = [answers[job.key] for _, job in map(origins.__getitem__, own)]
            decision_seconds = b"".join(one.decision_seconds for one in figures if isinstance(one, JobFigures))
            scores.append(score(name, own, rival, np.frombuffer(decision_seconds, "<f4")))
    suites = {one.name: one.suite for one in scenario_sets}
    return Evaluation(
        scores=tuple(scores),
        runs=tuple(origins),
        information=_information_of(entrants),
        baseline=baseline,
        entrants=entrants,
        suite_versions={name: None if suite is None else suite.version for name, suite in suites.items()},
        reference_digests={name: None if suite is None else suite.references_sha256 for name, suite in suites.items()},
    )


def _groups(scenario_sets: list[ScenarioSet], runs: list[Run]) -> dict[str, list[Run]]:
    """The runs behind each table."""
    groups = {}
    for one in scenario_sets:
        groups[one.name] = [run for run in runs if run.source == one.name]
        if one.name == "small":  # Its two overtaking rules differ too much for one figure to describe both.
            for rule in PARTS:
                groups[f"small/{rule}"] = [run for run in groups["small"] if run.overtaking == rule]
    return groups


def _warn_of_illegal_actions(evaluation: Evaluation) -> None:
    for entrant in evaluation.entrants:
        count = sum(run.illegal_actions for run in evaluation.runs if run.agent == entrant.label)
        if count:
            warnings.warn(
                f"{entrant.label} chose {counted(count, 'illegal action')}. Each was replaced by the move of fcfs, "
                "so the score is partly that rule's. Choose among the actions that the mask allows",
                stacklevel=3,
            )
