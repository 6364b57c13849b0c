"""An integer linear program, and its solution by HiGHS, SCIP or CP-SAT through OR-Tools' MathOpt.

Variables are plain numbers and rows go straight into MathOpt's sparse format: a proof builds many small
programs, and building them from expression objects would take longer than solving them.
"""

import math
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import NamedTuple

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.model.validation import require_whole

SOLVERS = {"cp-sat": mathopt.SolverType.CP_SAT, "highs": mathopt.SolverType.HIGHS, "scip": mathopt.SolverType.GSCIP}
DEFAULT_SOLVER = "cp-sat"

# For a binary variable `v`, `~v` stands for 1 - v. Variable 0 is the constant 1.
TRUE = 0
FALSE = ~TRUE

Terms = Iterable[tuple[int, int]]  # (coefficient, variable)
Name = tuple[str | int, ...]


class Program:
    """Minimise `objective` over bounded whole numbers, subject to rows of the form `terms >= least`."""

    def __init__(self) -> None:
        self.lower = [1]
        self.upper = [1]
        self.names: list[Name] = [("one",)]
        self.rows: list[tuple[dict[int, int], int]] = []
        self.objective: list[tuple[int, int]] = []
        self.impossible = False

    def variable(self, name: Name, upper: int = 1) -> int:
        """A new variable from 0 to `upper`: binary by default."""
        self.lower.append(0)
        self.upper.append(upper)
        self.names.append(name)
        return len(self.names) - 1

    def require(self, terms: Terms, least: int, when: Sequence[int] = ()) -> None:
        """`terms >= least` if every binary in `when` is 1, with the smallest big-M that the bounds allow."""
        if FALSE in when:
            return
        row, constant = self.collect(terms)
        least -= constant
        big_m = least
        for variable, coefficient in row.items():
            if coefficient < 0:
                big_m -= coefficient * self.upper[variable]
        if big_m <= 0:
            return
        # Each condition that is 0 lets the row fall short by `big_m`, which is as much as it ever can.
        for condition in when:
            if condition > 0:
                row[condition] = row.get(condition, 0) - big_m
                least -= big_m
            elif condition != TRUE:
                row[~condition] = row.get(~condition, 0) + big_m
        self.impossible |= not row
        self.rows.append((row, least))

    def limit(self, terms: Terms, most: int) -> None:
        self.require([(-coefficient, variable) for coefficient, variable in terms], -most)

    def equate(self, terms: Sequence[tuple[int, int]], value: int) -> None:
        self.require(terms, value)
        self.limit(terms, value)

    def forbid(self, binaries: Sequence[int]) -> None:
        """They are not all 1."""
        self.require([], 1, when=binaries)

    def total(self, name: Name, terms: Terms, *, least: int = 0, most: int | None = None) -> int:
        """A variable that is at least a sum of terms which are never negative, and lies from `least` to `most`."""
        row, constant = self.collect(terms)
        if most is None:
            most = constant + sum(coefficient * self.upper[variable] for variable, coefficient in row.items())
        total = self.variable(name, max(least, most))
        self.lower[total] = least
        self.require([(1, total), *((-coefficient, variable) for variable, coefficient in row.items())], constant)
        return total

    def collect(self, terms: Terms) -> tuple[dict[int, int], int]:
        """The coefficient of each variable that is not fixed, and the constant that is left."""
        row: dict[int, int] = {}
        constant = 0
        for coefficient, variable in terms:
            if variable < 0:
                constant += coefficient
                coefficient, variable = -coefficient, ~variable
            if variable == TRUE:
                constant += coefficient
            elif coefficient:
                row[variable] = row.get(variable, 0) + coefficient
        return row, constant

    def to_proto(self, *, named: bool = False) -> model_pb2.ModelProto:
        model = model_pb2.ModelProto()
        variables = range(len(self.names))
        model.variables.ids.extend(variables)
        model.variables.lower_bounds.extend(self.lower)
        model.variables.upper_bounds.extend(self.upper)
        # Times could be continuous, but HiGHS then shaves them by its tolerance and rejects its own answer.
        model.variables.integers.extend([True] * len(variables))
        costs, constant = self.collect(self.objective)
        costs = dict(sorted({TRUE: constant, **costs}.items()))
        model.objective.linear_coefficients.ids.extend(costs)
        model.objective.linear_coefficients.values.extend(costs.values())
        model.linear_constraints.ids.extend(range(len(self.rows)))
        model.linear_constraints.lower_bounds.extend([least for _, least in self.rows])
        model.linear_constraints.upper_bounds.extend([math.inf] * len(self.rows))
        entries = [(r, v, row[v]) for r, (row, _) in enumerate(self.rows) for v in sorted(row) if row[v]]
        matrix = model.linear_constraint_matrix
        for part, field in enumerate((matrix.row_ids, matrix.column_ids, matrix.coefficients)):
            field.extend([entry[part] for entry in entries])
        if named:
            model.variables.names.extend("_".join(map(str, name)) for name in self.names)
            model.linear_constraints.names.extend(f"row_{r}" for r in range(len(self.rows)))
        return model


class Solution(NamedTuple):
    values: list[int] | None  # the best solution found
    bound: float  # on the objective: infinite if there is no solution
    proven: bool

    def value(self, variable: int) -> int:
        assert self.values is not None
        return self.values[variable] if variable >= 0 else 1 - self.values[~variable]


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

    def seconds_left(self) -> float:
        """Raises `OutOfTimeError` if there are none."""
        seconds = self.deadline - time.perf_counter()
        if seconds <= 0:
            raise OutOfTimeError
        return seconds

    def minimise(self, program: Program, share: float = 1.0) -> Solution:
        """Solve a program whose objective is never negative, in at most `share` of the time left."""
        if program.impossible:
            return Solution(None, math.inf, proven=True)
        self.seconds_left()
        model = mathopt.Model.from_model_proto(program.to_proto())
        result = self._solve(model, self._parameters(share * self.seconds_left()))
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

    def _parameters(self, seconds: float) -> mathopt.SolveParameters:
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
