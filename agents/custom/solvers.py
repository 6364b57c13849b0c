"""A user's solver: a function `(instance) -> schedule`."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from rail_rescheduling_env import InputError, Instance, Result, Schedule, check
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.result import result_from_dict

from .seeding import seeded_generators


def is_solver(agent: Any) -> bool:
    """A solver is known by its first parameter, `instance`."""
    try:
        return list(inspect.signature(agent).parameters)[:1] == ["instance"]
    except (TypeError, ValueError):  # A model is no function, and a compiled function may have no signature.
        return False


def solver_function(solver: Callable[..., Any], options: Mapping[str, Any]) -> Callable[..., Result]:
    """The solver is given only the settings that it has parameters for."""
    parameters = inspect.signature(solver).parameters

    def run(instance: Instance, *, time_limit: float | None, seed: int, information: Information) -> Result:
        offered = {"time_limit": time_limit, "seed": seed, "information": information}
        wanted = {name: value for name, value in offered.items() if name in parameters}
        has_own_limit = "time_limit" in wanted and parameters["time_limit"].default is not inspect.Parameter.empty
        if time_limit is None and has_own_limit:
            del wanted["time_limit"]
        with seeded_generators(seed):
            answer = solver(instance, **wanted, **options)
        # Only the schedule is taken: its scores are computed here, and a claim of proof cannot be checked.
        return Result(instance, _checked(answer, instance), "custom")

    return run


def _checked(answer: object, instance: Instance) -> Schedule:
    with located("the solver's schedule"):
        if isinstance(answer, dict):
            answer = result_from_dict(answer, instance)[0]
        schedule = answer.schedule if isinstance(answer, Result) else answer
        if not isinstance(schedule, Schedule):
            raise InputError(f"expected a Result, a Schedule or a schedule file's content, not {answer!r:.60}")
        broken = check(instance, schedule)
        if broken:
            more = f" (and {len(broken) - 1} more)" if len(broken) > 1 else ""
            raise InputError(f"breaks {broken[0]}{more}")
    return schedule
