"""Only hard scenarios use the searches and the bound for queues. The first should not spend its time on compiling."""

import math
from functools import cache

import numpy as np

from rail_rescheduling_env import load_instance
from rail_rescheduling_env.core.python_interface import Simulation

from .. import bounds
from .annealing.annealer import Annealer
from .dispatch import Dispatcher
from .preparation import problem_of
from .traffic import traffic_of


@cache
def load_compiled_code() -> None:
    instance = load_instance("zhengxi-case3")
    problem = problem_of(instance)
    dispatcher = Dispatcher(Simulation(instance), problem)
    next(dispatcher.colony(seed=0))
    schedule = dispatcher.search(math.inf)
    everywhere = np.ones(len(problem.trains), np.bool_)
    Annealer(traffic_of(problem), seed=0).anneal(schedule, everywhere, moves=1, deadline=math.inf)
    bounds.load_compiled_code()
