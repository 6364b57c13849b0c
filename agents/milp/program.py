"""An integer linear program.

Variables are plain numbers and rows go straight into the sparse format of OR-Tools' MathOpt: a proof builds many small
programs, and building them from expression objects would take longer than solving them.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ortools.math_opt import model_pb2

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
