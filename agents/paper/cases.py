"""The paper's four cases, and two harder ones on its line, each solved by every agent that the report compares."""

from typing import NamedTuple

from rail_rescheduling_env import Disruption, Instance, Result, load_instance
from rail_rescheduling_env.model.clock import parse_time

from ..solving import solve
from .printed import TOTALS

BLOCKAGE = Disruption("blockage", "S2", "S3", start=parse_time("14:50"), end=parse_time("15:50"))


class SolvedCase(NamedTuple):
    sspio: Result
    colony: Result
    optimum: Result
    plan_order: Result


def solve_paper_cases(seed: int) -> dict[int, SolvedCase]:
    """By their numbers in the paper."""
    return {number: _solved(load_instance(f"zhengxi-case{number}"), seed) for number in TOTALS}


def solve_harder_cases(seed: int) -> dict[str, SolvedCase]:
    """By title. On the paper's own cases a search has the optimum after one iteration, and so shows no curve."""
    case4 = load_instance("zhengxi-case4")
    return {
        "S2 to S3 blocked for an hour": _solved(case4.with_delays([], disruptions=[BLOCKAGE]), seed),
        "The same, with the delays of case 4": _solved(case4.with_delays(case4.delays, disruptions=[BLOCKAGE]), seed),
    }


def _solved(scenario: Instance, seed: int) -> SolvedCase:
    return SolvedCase(
        sspio=solve(scenario, "sspio", seed=seed),
        colony=solve(scenario, "ant-colony", seed=seed),
        optimum=solve(scenario, "milp"),
        plan_order=solve(scenario, "plan-order"),
    )
