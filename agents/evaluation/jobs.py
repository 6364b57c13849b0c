"""One agent on one scenario with one seed, as a task for a worker."""

import json
import zlib
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from rail_rescheduling_env import InputError, Instance
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.scenarios.references import Reference

from ..registry import find_agent
from ..solving import solve
from .entrants import Entrant
from .fingerprints import digest, entrant_fingerprint, scenario_fingerprint


class Job(NamedTuple):
    key: str  # Two jobs with one key give the same answer.
    scenario: Instance
    entrant: Entrant
    seed: int


class JobFigures(NamedTuple):
    """A finished job's result without its schedule."""

    z1: int
    z2: int
    lower_bound: int | None
    status: Literal["optimal", "feasible"]
    seconds: float
    decision_seconds: bytes  # float32
    illegal_actions: int

    def as_reference(self) -> Reference:
        return Reference(z1=self.z1, z2=self.z2, lower_bound=self.lower_bound or 0, status=self.status)


def jobs_of(scenarios: Sequence[Instance], entrants: Sequence[Entrant]) -> list[list[Job]]:
    """For each scenario, a job for each entrant and seed."""
    fingerprints = [entrant_fingerprint(entrant) for entrant in entrants]
    jobs = []
    for scenario in scenarios:
        content = scenario_fingerprint(scenario)
        jobs.append(
            [
                Job(digest(f"{content} {fingerprint} {seed}"), scenario, entrant, seed)
                for entrant, fingerprint in zip(entrants, fingerprints, strict=True)
                for seed in range(entrant.seeds)
            ]
        )
    return jobs


def run_job(job: Job) -> tuple[JobFigures, bytes]:
    """The figures, and the whole result as a compressed schedule file."""
    entrant = job.entrant
    result = solve(
        job.scenario,
        entrant.agent,
        time_limit=entrant.time_limit,
        seed=job.seed,
        information=entrant.information,
        **entrant.options,
    )
    figures = JobFigures(
        z1=int(result.z1),
        z2=int(result.z2),
        lower_bound=None if result.lower_bound is None else int(result.lower_bound),
        status=result.status,
        seconds=result.seconds,
        decision_seconds=np.array(result.decision_seconds, "<f4").tobytes(),
        illegal_actions=int(result.illegal_actions),
    )
    schedule_file = json.dumps(result.to_dict() | {"decision_seconds": None}, default=int)
    return figures, zlib.compress(schedule_file.encode())


def require_runnable(jobs: Sequence[Job]) -> None:
    """Refuse a bad option, or a model that does not fit, before any work. This also compiles what workers load."""
    first_jobs = {job.entrant.label: job for job in reversed(jobs)}
    for label, job in first_jobs.items():
        entrant = job.entrant
        try:
            with located(f"agent {label!r}"):
                find_agent(entrant.agent, entrant.information, entrant.options).warm_up(job.scenario)
        except InputError:
            raise
        except Exception:  # The agent is broken, not misnamed: its runs will say how.
            continue
