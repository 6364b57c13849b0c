"""The paper's four cases, solved."""

from typing import NamedTuple

from rail_rescheduling_env import Result

from ..solving import solve
from .printed import TOTALS


class Case(NamedTuple):
    number: int
    sspio: Result
    colony: Result
    optimum: Result
    plan_order: Result


def solve_cases(seed: int) -> list[Case]:
    agents = ("sspio", "ant-colony", "milp", "plan-order")
    return [Case(n, *(solve(f"zhengxi-case{n}", agent, seed=seed) for agent in agents)) for n in TOTALS]
