"""Print which of a few indices raise IndexError, in a scenario of 66 calls and one delay. It needs checks to be on."""

import json

import numpy as np

from rail_rescheduling_env import load_instance
from rail_rescheduling_env.core.compiled_interface import compiled, kernel, view
from rail_rescheduling_env.core.python_interface import line_of


@compiled
def arrival_of(sim, call):
    return sim.calls[call].arrival


@kernel
def read_call(line, state, numbers, index):
    return arrival_of(view(line, state), index)


@kernel
def write_call(line, state, numbers, index):
    view(line, state).first_costs[index] = 0


@kernel
def read_disturbance(line, state, numbers, index):
    return view(line, state).disturbances[index].minutes


@kernel
def read_array(line, state, numbers, index):
    return numbers[index]


def raises(function, index):
    scenario = load_instance("zhengxi-case1")
    line = line_of(scenario)
    try:
        function(line.buffer, line.unstarted(scenario, online=False), np.zeros(66), index)
    except IndexError:
        return True
    return False


if __name__ == "__main__":
    raised = {}
    for function in (read_call, write_call, read_disturbance, read_array):
        raised[function.__name__] = [index for index in (-1, 0, 1, 65, 66) if raises(function, index)]
    print(json.dumps(raised))
