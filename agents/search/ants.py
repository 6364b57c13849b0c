"""An ant's walk through an episode.

A *fork* is a contested decision, named by its call, by whether the train stands, and by how often it has been asked.
A *trail* lists the forks that a walk met, each with the action taken and the legal ones.
"""

from typing import Any, NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import (
    ACTIONS,
    NONE,
    STANDING,
    Sim,
    act,
    below,
    compiled,
    copy_to,
    first_legal,
    inlined,
    is_done,
    is_legal,
    kernel,
    uniform,
    view,
)
from rail_rescheduling_env.core.python_interface import Simulation

from .budget import Objectives
from .rollouts import gain_of, is_contested, new_observation, yield_above

ASKINGS = 4  # Later askings of one call share its last fork.
FORKS_A_CALL = 2 * ASKINGS
FREE = -1  # in `inherited`: the fork is not on the parent's trail
BY_RULE = -1.0  # in place of a greed: nothing is drawn, and the rule decides
CALLS_SET_FREE = 3  # by a mutation: the train's present call and its next two

STEP = np.dtype([("fork", np.int32), ("action", np.int32), ("mask", np.int32)])  # one row of a trail
NO_TRAIL = np.zeros(0, STEP)


class Antibody(NamedTuple):
    """A schedule, as the colony remembers it."""

    score: Objectives
    trail: np.ndarray


class AntMemory(NamedTuple):
    """What a walk reads and writes, beside the simulation."""

    observation: np.ndarray
    pheromone: np.ndarray  # [fork, action]
    inherited: np.ndarray  # [fork], an action or FREE
    asked: np.ndarray  # [2 * call + stands], how often so far
    trail: np.ndarray
    stream: np.ndarray


class Ant:
    """Walks from the decision at which `start` rests. `end` is where the last walk ended."""

    def __init__(self, start: Simulation, stream: np.ndarray) -> None:
        calls = len(start.line.plan)
        forks = calls * FORKS_A_CALL
        self._start = start
        self.end = start.copy()
        self.pheromone = np.ones((forks, ACTIONS), np.float32)
        self._memory = AntMemory(
            observation=new_observation(),
            pheromone=self.pheromone,
            inherited=np.empty(forks, np.int8),
            asked=np.empty(2 * calls, np.int8),
            trail=np.empty(forks, STEP),
            stream=stream,
        )

    def obey(self, rule: float) -> Antibody:
        """Let a rule of `rollouts.RULES` decide every fork."""
        return self._walk(NO_TRAIL, mutations=0, greed=BY_RULE, rule=rule)

    def explore(self, rule: float, greed: float) -> Antibody:
        """Draw each action in proportion to pheromone × exp(greed × gain). The first legal one gains `rule`."""
        return self._walk(NO_TRAIL, mutations=0, greed=greed, rule=rule)

    def clone(self, parent: Antibody, mutations: int, rule: float) -> Antibody:
        """Follow a parent's trail, but for some mutations. The rule decides the forks that are new."""
        return self._walk(parent.trail, mutations=mutations, greed=BY_RULE, rule=rule)

    def _walk(self, parent_trail: np.ndarray, *, mutations: int, greed: float, rule: float) -> Antibody:
        memory = self._memory
        _inherit(memory.inherited, parent_trail, mutations, memory.stream)
        z1, z2, length = _walk(self._start.line.buffer, self._start.state, self.end.state, memory, greed, rule)
        return Antibody(score=(z1, z2), trail=memory.trail[:length].copy())


@kernel
def _walk(
    line: np.ndarray, state: np.ndarray, spare: np.ndarray, memory: AntMemory, greed: float, rule: float
) -> tuple[int, int, int]:
    """Finish a copy of the episode in `spare`. Returns Z1, Z2 and the length of the trail."""
    sim = copy_to(view(line, state), spare)
    for side in range(len(memory.asked)):
        memory.asked[side] = 0

    length = 0
    while not is_done(sim):
        contested = is_contested(sim, memory.observation)
        if not contested:
            act(sim, first_legal(sim.now.mask))
            continue

        fork = _count_asking(sim, memory.asked)
        action = _action_at(sim, memory, fork, greed, rule)
        if length < len(memory.trail):
            step: Any = memory.trail[length]
            step.fork = fork
            step.action = action
            step.mask = sim.now.mask
            length += 1
        act(sim, action)
    return sim.now.z1, sim.now.z2, length


@inlined
def _count_asking(sim: Sim, asked: np.ndarray) -> int:
    """Returns the fork of the present decision."""
    stands = sim.calls[sim.now.call].phase == STANDING
    side = 2 * sim.now.call + stands
    fork = side * ASKINGS + asked[side]
    asked[side] = min(asked[side] + 1, ASKINGS - 1)
    return fork


@inlined
def _action_at(sim: Sim, memory: AntMemory, fork: int, greed: float, rule: float) -> int:
    inherited = memory.inherited[fork]
    if inherited != FREE and is_legal(sim, inherited):
        return inherited
    if greed == BY_RULE:
        return yield_above(sim, memory.observation, rule)
    return _drawn_action(sim, memory, fork, greed, rule)


@compiled
def _drawn_action(sim: Sim, memory: AntMemory, fork: int, greed: float, rule: float) -> int:
    """Compiled code cannot make a list. So each action in turn replaces the choice, with its share of the weight."""
    chosen = NONE
    total = 0.0
    for action in range(ACTIONS):
        if not is_legal(sim, action):
            continue
        gain = rule
        if action != first_legal(sim.now.mask):
            gain = gain_of(sim, memory.observation, action)
        weight = memory.pheromone[fork, action] * np.exp(greed * gain)
        total += weight
        if chosen == NONE:
            chosen = action
            continue
        drawn = uniform(memory.stream[0])
        if drawn * total < weight:
            chosen = action
    return chosen


@kernel
def _inherit(inherited: np.ndarray, trail: np.ndarray, mutations: int, stream: np.ndarray) -> None:
    """Write a parent's trail into `inherited`, with another legal action at some of its forks."""
    for fork in range(len(inherited)):
        inherited[fork] = FREE
    if len(trail) == 0:
        return
    for step in trail:
        inherited[step.fork] = step.action
    for _ in range(mutations):
        number = below(stream[0], len(trail))
        _mutate(inherited, trail[number], stream[0])


@inlined
def _mutate(inherited: np.ndarray, step: Any, random: Any) -> None:
    others = 0
    for action in range(ACTIONS):
        was_legal = (step.mask >> action) & 1
        if was_legal and action != step.action:
            others += 1
            drawn = below(random, others)
            if drawn == 0:  # In the end, each other action is as likely as the next.
                inherited[step.fork] = action

    # What the train did next answered the old action.
    call = step.fork // FORKS_A_CALL
    end = min(len(inherited), (call + CALLS_SET_FREE) * FORKS_A_CALL)
    for later in range(step.fork + 1, end):
        inherited[later] = FREE
