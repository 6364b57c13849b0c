"""The whole model, with every pair of trains ordered up front, and its file for another solver."""

from contextlib import suppress
from pathlib import Path

from ortools.linear_solver.python import model_builder
from ortools.math_opt.io.python import mps_converter

from rail_rescheduling_env import InputError, Instance, Result
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.formats.files import PathName, write_text
from rail_rescheduling_env.model.validation import require_whole

from .dispatch import Dispatcher
from .formulation import Formulation, whole_scope
from .preparation import problem_of
from .problem import Problem
from .program import TRUE
from .solver import OutOfTimeError, Solver
from .windows import windows_within

MAX_MEETINGS = 150_000  # pairs of trains, counted at each station that they share; about ten rows each


def all_pairs_model(problem: Problem, solver: Solver, z1: int | None = None) -> Formulation:
    """Minimise Z1, or given `z1`, minimise Z2 over the schedules whose Z1 is at most that.

    The time windows, and so each big-M, come from the better of the two simple rules.
    """
    if z1 is None:
        rules = Dispatcher(Simulation(problem.instance), problem).rules()
        knock_on = min(int(problem.knock_on(timing).sum()) for timing in rules)
    else:
        knock_on = z1 - problem.unavoidable_z1
    trains = list(problem.trains)
    windows = windows_within(problem, dict.fromkeys(trains, knock_on))
    scope = whole_scope(problem, for_z2=z1 is not None)
    model = Formulation(problem, trains, windows, scope, solver)
    if z1 is None:
        model.program.objective = [(problem.unavoidable_z1, TRUE), *model.knock_on(trains)]
    else:
        model.program.objective = model.track_cost()
        model.program.limit(model.knock_on(trains), knock_on)
    return model


def solve_all_pairs(instance: Instance, solver: Solver) -> Result:
    """Z1 and then Z2 on the whole model: the plain method, against which `milp` is tested and timed."""
    problem = problem_of(instance)
    best = min(Dispatcher(Simulation(instance), problem).rules(), key=lambda timing: problem.knock_on(timing).sum())
    z1 = None
    proven = False
    with suppress(OutOfTimeError):
        solution = solver.minimise(all_pairs_model(problem, solver).program)
        if solution.proven:
            z1 = int(solution.bound)
            model = all_pairs_model(problem, solver, z1)
            solution = solver.minimise(model.program)
            proven = solution.proven
            if proven:
                model.read(solution, best)
    return Result(instance, problem.schedule(best), "all-pairs", "optimal" if proven else "feasible", z1)


def write_model(instance: Instance, path: PathName, *, z1: int | None = None) -> None:
    """Write the all-pairs model as free MPS or CPLEX LP, according to the ending of `path`.

    Parameters
    ----------
    instance
        The scenario.
    path
        A name ending in `.mps` or `.lp`.
    z1
        None for the model of Z1. Give its optimum for the model of Z2.
    """
    ending = Path(path).suffix.lower()
    if ending not in (".mps", ".lp"):
        raise InputError(f"{path}: the name of a model file must end in .mps or .lp")
    problem = problem_of(instance)
    if z1 is not None:
        require_whole("z1", z1, problem.unavoidable_z1, 2**40)
    calling = problem.present.sum(axis=0)
    meetings = int((calling * (calling - 1) // 2).sum())
    if meetings > MAX_MEETINGS:
        raise InputError(
            f"{instance.name} is too large to export: pairs of trains share a station {meetings:,} times, "
            f"and the limit is {MAX_MEETINGS:,}; export a shorter stretch or part of the day"
        )
    proto = all_pairs_model(problem, Solver("highs"), z1).program.to_proto(named=True)
    proto.name = "z1" if z1 is None else "z2"
    text = mps_converter.model_proto_to_mps(proto)
    if ending == ".lp":
        model = model_builder.Model()
        model.import_from_mps_string(text)
        text = model.export_to_lp_string()
    write_text(path, text)
