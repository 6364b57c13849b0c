"""CP-SAT, HiGHS or SCIP, through OR-Tools' MathOpt, with a deadline."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import timedelta

from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.model.validation import require_whole

from .program import Program, Solution

SOLVERS = {"cp-sat": mathopt.SolverType.CP_SAT, "highs": mathopt.SolverType.HIGHS, "scip": mathopt.SolverType.GSCIP}
DEFAULT_SOLVER = "cp-sat"
NODES_PER_WORK = 1000  # HiGHS and SCIP count their work in nodes


class OutOfTimeError(Exception):
    """The deadline has passed."""


@dataclass(frozen=True)
class Solver:
    """A solver with its settings. `deadline` is a reading of `time.perf_counter`."""

    name: str = DEFAULT_SOLVER
    deadline: float = math.inf
    seed: int = 0
    threads: int = 1
    stock: bool = False  # leave CP-SAT's own settings alone

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in SOLVERS:
            raise unknown("solver", self.name, SOLVERS)
        require_whole("threads", self.threads, 1, 256)

    @property
    def uses_relaxation(self) -> bool:
        """Whether it bounds by the linear relaxation. Without that, CP-SAT is faster on our small programs."""
        return self.name != "cp-sat" or self.threads > 1 or self.stock

    def until(self, deadline: float) -> "Solver":
        return replace(self, deadline=deadline)

    def deadline_for(self, share: float) -> float:
        """When this share of the time left will have passed."""
        return time.perf_counter() + share * self.seconds_left()

    def seconds_left(self) -> float:
        """Raises `OutOfTimeError` if there are none."""
        self.check_deadline()
        return max(0, self.deadline - time.perf_counter())

    def check_deadline(self) -> None:
        if time.perf_counter() >= self.deadline:
            raise OutOfTimeError

    def minimise(self, program: Program, *, share: float = 1.0, work: float = math.inf) -> Solution:
        """Solve a program whose objective is never negative.

        It stops with what it has after `share` of the time left, or after this much `work`. That is a count, the same
        on every run: CP-SAT's *deterministic seconds*.
        """
        if program.impossible:
            return Solution(None, math.inf, proven=True)
        self.check_deadline()
        model = mathopt.Model.from_model_proto(program.to_proto())
        result = self._solve(model, self._parameters(share * self.seconds_left(), work))
        reason = result.termination.reason
        reasons = mathopt.TerminationReason
        if reason in (reasons.INFEASIBLE, reasons.INFEASIBLE_OR_UNBOUNDED):
            return Solution(None, math.inf, proven=True)
        if reason not in (reasons.OPTIMAL, reasons.FEASIBLE, reasons.NO_SOLUTION_FOUND):
            raise RuntimeError(f"{self.name} failed: {result.termination.detail or reason.name}")
        values = None
        if result.has_primal_feasible_solution():
            values = [round(x) for x in result.variable_values(list(model.variables()))]
        if values is not None and reason == reasons.OPTIMAL:
            costs, constant = program.collect(program.objective)
            return Solution(values, constant + sum(cost * values[v] for v, cost in costs.items()), proven=True)
        bound = result.termination.objective_bounds.dual_bound
        if not 0 < bound < math.inf:
            return Solution(values, 0, proven=False)
        # The objective is a whole number, so the bound rounds up, once the solver's tolerance is taken off.
        return Solution(values, math.ceil(bound * (1 - 1e-6) - 0.01), proven=False)

    def _solve(self, model: mathopt.Model, parameters: mathopt.SolveParameters) -> mathopt.SolveResult:
        """CP-SAT solves in a thread, since Python hears Ctrl-C only while its main thread is free."""
        if self.name != "cp-sat":  # HiGHS ignores an interrupter, and SCIP prints errors about it.
            return mathopt.solve(model, SOLVERS[self.name], params=parameters)
        stop = SolveInterrupter()
        with ThreadPoolExecutor(1) as pool:
            try:
                return pool.submit(
                    mathopt.solve, model, SOLVERS[self.name], params=parameters, interrupter=stop
                ).result()
            finally:
                stop.interrupt()

    def _parameters(self, seconds: float, work: float) -> mathopt.SolveParameters:
        parameters = mathopt.SolveParameters(
            time_limit=timedelta(seconds=seconds) if seconds < 1e9 else None,
            random_seed=self.seed % 2**31,
            relative_gap_tolerance=0,
            absolute_gap_tolerance=0.9,  # objectives are whole numbers
        )
        if self.name != "highs":
            parameters.threads = self.threads
        if self.name == "cp-sat":
            parameters.cp_sat.mip_max_bound = 2.0**52  # By default it would cut every variable off at 10 million.
        if self.name == "cp-sat":
            parameters.cp_sat.max_deterministic_time = work
        elif work < math.inf:
            parameters.node_limit = math.ceil(work * NODES_PER_WORK)
        if not self.uses_relaxation:
            # The programs are too small to repay presolving and probing.
            sat = parameters.cp_sat
            sat.linearization_level = 0
            sat.mip_presolve_level = 0
            sat.cp_model_probing_level = 0
            sat.symmetry_level = 0
            sat.cp_model_presolve = False
            sat.use_sat_inprocessing = False
            sat.new_linear_propagation = False
            sat.use_new_integer_conflict_resolution = True  # learns about times, not only about orders
        return parameters
