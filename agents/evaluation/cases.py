"""A scenario of an evaluation with its jobs and its reference, and the runs that they come to."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

from rail_rescheduling_env import Instance
from rail_rescheduling_env.scenarios.references import ONLINE_AGENT, Reference
from rail_rescheduling_env.scenarios.suites import Suite

from .entrants import Entrant, entrants_of
from .jobs import Job, JobFigures, jobs_of
from .parcels import Failure
from .scenario_sets import ScenarioSet
from .scores import Run
from .store import Answers


class EvaluatedCase(NamedTuple):
    source: str
    scenario: Instance
    jobs: list[Job]
    # `milp` with the references' limit. That agent's own job has the same key, so the two are solved once.
    milp_job: Job
    suite: Suite | None  # None unless it has a frozen reference for this scenario
    place: int  # in the suite

    @property
    def needed_jobs(self) -> list[Job]:
        return self.jobs if self.suite is not None else [self.milp_job, *self.jobs]


def cases_of(scenario_set: ScenarioSet, entrants: Sequence[Entrant], reference_limit: float) -> list[EvaluatedCase]:
    (milp,) = entrants_of("milp", reference_limit, seeds=1)
    suite = scenario_set.suite
    if suite is not None and not suite.references:
        suite = None
    cases = []
    for place, (milp_job, *jobs) in enumerate(jobs_of(scenario_set.scenarios, [milp, *entrants])):
        cases.append(EvaluatedCase(scenario_set.name, milp_job.scenario, jobs, milp_job, suite, place))
    return cases


def runs_of(case: EvaluatedCase, answers: Answers) -> list[Run]:
    """A run for each of the case's jobs, in their order."""
    reference = _reference(case, answers)
    online_reference = _online_reference(case, answers)
    runs = []
    for job in case.jobs:
        unfinished = Run(
            source=case.source,
            scenario=case.scenario.name,
            overtaking=case.scenario.rules.overtaking,
            agent=job.entrant.label,
            seed=job.seed,
            reference_z1=None if reference is None else reference.z1,
            reference_z2=None if reference is None else reference.z2,
            lower_bound=0 if reference is None else reference.lower_bound,
            information=job.entrant.information,
            online_reference_z1=online_reference,
        )
        runs.append(_finished(unfinished, answers[job.key]))
    return runs


def _reference(case: EvaluatedCase, answers: Answers) -> Reference | None:
    if case.suite is not None:
        return case.suite.references[case.place]
    answer = answers[case.milp_job.key]
    if isinstance(answer, Failure):
        warnings.warn(f"{case.scenario.name} has no reference, so its bound is 0: {answer.message}", stacklevel=4)
        return None
    return answer.as_reference()


def _online_reference(case: EvaluatedCase, answers: Answers) -> int | None:
    """The Z1 that the suite stores, and otherwise that of this evaluation's own `rolling-milp`, if it has one."""
    if case.suite is not None and case.suite.online_scores:
        return case.suite.online_scores[case.place].z1
    for job in case.jobs:
        answer = answers[job.key]
        is_the_agent = job.entrant.given_name == ONLINE_AGENT and job.entrant.information == "online"
        if is_the_agent and isinstance(answer, JobFigures):
            return answer.z1
    return None


def _finished(run: Run, answer: JobFigures | Failure) -> Run:
    if isinstance(answer, Failure):
        return run._replace(error=answer.message)
    if answer.z1 < run.lower_bound:
        return run._replace(error=f"Z1 {answer.z1} is below the proven bound {run.lower_bound}: please report this bug")
    return run._replace(
        z1=answer.z1,
        z2=answer.z2,
        status=answer.status,
        seconds=answer.seconds,
        illegal_actions=answer.illegal_actions,
    )
