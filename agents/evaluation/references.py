"""References: what `milp` finds and proves in a minute."""

from collections.abc import Sequence

from rail_rescheduling_env import Instance
from rail_rescheduling_env.scenarios.suites import Reference

from .entrants import entrants_of
from .runs import Job, jobs_of

REFERENCE_SECONDS = 60.0


def reference_jobs(scenarios: Sequence[Instance], time_limit: float) -> list[Job]:
    """These are the very jobs of the agent `milp` with the same limit, so a store solves each once."""
    return [job for (job,) in jobs_of(scenarios, entrants_of("milp", time_limit, 1), "full")]


def contradict(one: Reference, other: Reference) -> bool:
    """Whether one has a schedule that the other proves impossible."""
    return any(
        found.z1 < proof.lower_bound or (proof.status == "optimal" and (found.z1, found.z2) < (proof.z1, proof.z2))
        for found, proof in ((one, other), (other, one))
    )


def stronger(one: Reference, other: Reference) -> Reference:
    """The better schedule with the better bound."""
    best = min(one, other, key=lambda reference: (reference.z1, reference.z2, reference.status != "optimal"))
    return best._replace(lower_bound=max(one.lower_bound, other.lower_bound))
