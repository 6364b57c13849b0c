"""What `milp` returns when its time runs out, and what it refuses."""

import itertools
import signal
import subprocess
import sys
import time
from dataclasses import dataclass, field

import pytest
from audit import STARVED, scenario

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.milp.dispatch import Dispatcher
from rail_rescheduling_agents.milp.least_z1 import USUAL_WORK
from rail_rescheduling_agents.milp.preparation import problem_of
from rail_rescheduling_agents.milp.proof import Proof
from rail_rescheduling_agents.milp.solver import SOLVERS, OutOfTimeError, Solver
from rail_rescheduling_agents.milp.track_choice import keep_planned_tracks
from rail_rescheduling_env import InputError, Result, check, load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.scenarios.disturbances import Disturbances
from rail_rescheduling_env.scenarios.generator import LineGenerator


@dataclass(frozen=True)
class CountingSolver(Solver):
    """Its time runs out at a given look at the clock, so a test can stop a proof anywhere, repeatably."""

    looks: int = 0
    count: itertools.count = field(default_factory=itertools.count)

    def check_deadline(self):
        if next(self.count) >= self.looks:
            raise OutOfTimeError


@pytest.mark.parametrize("work", [USUAL_WORK, STARVED], ids=["usual", "starved"])
@pytest.mark.parametrize("line", [load_instance("zhengxi-case4"), *map(scenario, range(8))], ids=lambda x: x.name)
def test_a_proof_may_stop_anywhere(line, work):
    best, fcfs, problem = solve(line, "milp"), solve(line, "fcfs"), problem_of(line)
    for looks in (step**2 for step in itertools.count()):
        proof = Proof(Dispatcher(Simulation(line), problem), CountingSolver(looks=looks), work=work)
        proof.run()
        found = Result(line, problem.schedule(proof.best), "milp")
        assert check(line, found.schedule) == []
        assert proof.lower_bound <= best.z1
        assert (best.z1, best.z2) <= (found.z1, found.z2) <= (fcfs.z1, fcfs.z2)
        if proof.optimal:
            assert (proof.lower_bound, found.z1, found.z2) == (best.z1, best.z1, best.z2)
            break


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seconds", [1e-6, 0.3])
def test_a_hard_scenario_at_a_time_limit(solver, seconds):
    line = LineGenerator(trains=40, disturbances=Disturbances(count=15, median=45)).scenario(0)
    result = solve(line, "milp", time_limit=seconds, solver=solver)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.z1 <= solve(line, "fcfs").z1


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_that_is_cut_short_leaves_a_true_bound(solver):
    line = LineGenerator(trains=14, stations=8).scenario(3)
    optimum = solve(line, "milp").z1
    for seconds in (0.005, 0.02, 0.08):
        result = solve(line, "milp", time_limit=seconds, solver=solver)
        assert result.lower_bound <= optimum <= result.z1


def test_keeping_the_planned_tracks_of_a_long_day_is_proven():
    """Hundreds of independent choices must not multiply into one endless search."""
    line = LineGenerator.family("large").line(0)
    problem = problem_of(line)
    timing = problem.plan.copy()
    for s, tracks in enumerate(problem.open_tracks):  # Swap two tracks of equal cost wherever there are two.
        if len(tracks) > 1 and line.stations[s].tracks[0].cost == line.stations[s].tracks[1].cost:
            column = timing.tracks[:, s]
            column[(column == 0) | (column == 1)] ^= 1
    assert (timing.tracks != problem.plan.tracks).sum() > 100
    keep_planned_tracks(problem, timing, Solver(deadline=time.perf_counter() + 120))
    assert (timing.tracks == problem.plan.tracks).all()


INTERRUPTED = """
import signal
from rail_rescheduling_agents.milp.export import all_pairs_model
from rail_rescheduling_agents.milp.preparation import problem_of
from rail_rescheduling_agents.milp.solver import Solver
from rail_rescheduling_env.scenarios.disturbances import Disturbances
from rail_rescheduling_env.scenarios.generator import LineGenerator

line = LineGenerator(trains=20, disturbances=Disturbances(count=15, median=45)).scenario(0)
program = all_pairs_model(problem_of(line), Solver()).program
signal.signal(signal.SIGALRM, signal.default_int_handler)
try:
    signal.alarm(2)
    Solver().minimise(program)
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="needs POSIX signals")
def test_ctrl_c_stops_a_solve_that_has_no_time_limit():
    run = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, text=True, timeout=600, check=True)
    assert run.stdout == "stopped\n"


@pytest.mark.parametrize("agent", ["milp", "rolling-milp"])
@pytest.mark.parametrize(("options", "cause"), [({"solver": "gurobi"}, "gurobi"), ({"threads": 0}, "threads")])
def test_bad_settings_are_named(agent, options, cause):
    with pytest.raises(InputError, match=cause):
        solve("zhengxi-case1", agent, **options)


def test_milp_does_not_run_online():
    with pytest.raises(InputError, match="rolling-milp"):
        solve("zhengxi-case1", "milp", information="online")
