"""Hold every claim of a proof against an optimum from the plain model, at every moment at which it could be stopped.

The tests audit a few scenarios. To audit thousands, from the root of the repository:

    PYTHONPATH=tests python tests/milp/audit.py 0 4000
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from lines import awkward_line
from plain_model import plain_optimum

from rail_rescheduling_agents.milp.dispatch import Dispatcher
from rail_rescheduling_agents.milp.least_z1 import USUAL_WORK, Work
from rail_rescheduling_agents.milp.preparation import problem_of
from rail_rescheduling_agents.milp.proof import Proof
from rail_rescheduling_agents.milp.solver import Solver
from rail_rescheduling_env import Result, check
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.limits import MAX_WEIGHT

# So little work that even a group of two trains gets stuck, and meets all that is meant for long queues.
STARVED = Work(solving=1e-6, meetings=1, search=0.01, rounds=1)


@dataclass(frozen=True)
class WatchedSolver(Solver):
    """Calls `watch` wherever a proof looks at the clock."""

    watch: Callable[[], None] = lambda: None

    def check_deadline(self):
        self.watch()
        super().check_deadline()


def scenario(seed):
    """In turn: one way, disrupted, two ways, and both. One in seven has weights near the limit, to tempt rounding."""
    line = awkward_line(seed, disruptions=seed % 2 == 1, two_way=seed % 4 >= 2)
    if seed % 7 == 0:
        heavy = [train._replace(weight=train.weight * (MAX_WEIGHT // 3) - 1) for train in line.trains]
        return replace(line, trains=tuple(heavy))
    return line


def audit(line, solver="cp-sat"):
    """Prove the optimum with the usual work and with very little. Returns a count of what was tested."""
    optimum = plain_optimum(line)
    problem = problem_of(line)
    times = problem.plan.times.copy()
    times[problem.present.repeat(2, axis=1)] = [minute for _, _, call in optimum.calls() for minute in call[1:3]]
    assert (times >= problem.earliest).all(), line.name
    counts = Counter(scenarios=1)
    for work in (USUAL_WORK, STARVED):
        counts += _audit_proof(problem, optimum, times, work, solver)
    return counts


def _audit_proof(problem, optimum, times, work, solver):
    line = problem.instance
    knock_on = problem.weight * (times - problem.earliest).sum(axis=1)
    counts = Counter()
    seen = {}

    def is_new(thing):
        """Holds on to it, so that its id is not used again."""
        was_seen = id(thing) in seen
        seen[id(thing)] = thing
        return not was_seen

    def watch():
        counts["stops"] += 1
        assert proof.lower_bound <= optimum.z1, line.name
        if is_new(proof.best):
            assert check(line, problem.schedule(proof.best)) == [], line.name
        for group in proof.least_z1.grouping.groups:
            if is_new(group.parts):
                counts["groups"] += 1
                counts["groups with a bound for queues"] += group.queue is not None
                _audit_group(problem, group, times, knock_on)

    proof = Proof(Dispatcher(Simulation(line), problem), WatchedSolver(solver, watch=watch), work=work)
    proof.run()
    watch()
    found = Result(line, problem.schedule(proof.best), "milp")
    assert check(line, found.schedule) == [], line.name
    assert proof.optimal, line.name
    assert (proof.lower_bound, found.z1, found.z2) == (optimum.z1, optimum.z1, optimum.z2), line.name
    return counts


def _audit_group(problem, group, times, knock_on):
    """A group's bounds and windows claim to hold in every valid schedule, and so in this one."""
    name = problem.instance.name
    trains = group.trains
    parts = list(group.parts)
    while parts:
        part = parts.pop()
        assert part.bound <= knock_on[part.trains].sum(), name
        parts += part.parts
    windows = group.windows(problem, int(knock_on[trains].sum()))
    assert np.all(windows.earliest[trains] <= times[trains]), name
    assert np.all(times[trains] <= windows.latest[trains]), name


if __name__ == "__main__":
    total = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        total += audit(scenario(seed))
    print("No false claim:", ", ".join(f"{count:,} {what}" for what, count in total.items()))
