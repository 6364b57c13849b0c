"""The agent `sspio`: stratified sequencing pigeon-inspired optimisation, section 3 of the paper.

Steps and equations are numbered as there. `pigeons.py` says what a position means.
"""

import math
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole

from ..rules import play
from .budget import WORST, Budget, Score, require_number
from .pigeons import ARRIVALS, DEPARTURES, ROWS, TRACKS, fly, steer
from .rollouts import new_observation

SPREAD = 1.0  # the usual deviation of a random pigeon, in reaches
MOVED = 8.0  # the coordinates in which a pigeon of a later flight differs from the best, on average
PATIENCE = 12  # flights with no gain, after which a search with time to spare starts afresh
Z1_SHARE = 0.9  # of a time limit


class Settings(NamedTuple):
    pigeons: int
    compass_iterations: int
    landmark_iterations: int
    compass_factor: float
    flights: int | None


class Layer(NamedTuple):
    """One objective, the rows of a position that serve it, and when its share of a time limit is over."""

    objective: int
    rows: slice
    until: float


TIMES = Layer(0, slice(ARRIVALS, DEPARTURES + 1), Z1_SHARE)
TRACK_USE = Layer(1, slice(TRACKS, TRACKS + 1), 1.0)


class Pigeon(NamedTuple):
    score: Score
    position: np.ndarray
    reach: np.ndarray  # 0 for a coordinate that had no bearing on its schedule


def solve_sspio(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    pigeons: int = 30,
    compass_iterations: int = 5,
    landmark_iterations: int = 15,
    compass_factor: float = 0.2,
    flights: int | None = None,
) -> Result:
    """The paper's algorithm and settings. Given a time limit, it flies until that is spent."""
    require_whole("pigeons", pigeons, 1, 1000)
    require_whole("compass_iterations", compass_iterations, 0, 10**6)
    require_whole("landmark_iterations", landmark_iterations, 0, 10**6)
    require_number("compass_factor", compass_factor, 0, 100)
    if flights is not None:
        require_whole("flights", flights, 1, 10**9)
    settings = Settings(pigeons, compass_iterations, landmark_iterations, compass_factor, flights)
    budget, rng = Budget(time_limit), np.random.default_rng(seed)
    simulation = Simulation(instance, information)
    if information == "online":
        return play(simulation, _Replanner(settings, time_limit, rng))
    search = Search(simulation, settings, budget, rng)
    search.run()
    return replace(search.finished().result(), history=tuple(search.history))


class Search:
    """One run of the 14 steps, from the decision at which a simulation rests."""

    def __init__(self, start: Simulation, settings: Settings, budget: Budget, rng: np.random.Generator) -> None:
        self.start, self.settings, self.budget, self.rng = start, settings, budget, rng
        self.history: list[Score] = []
        self._end = start.copy()
        self._observation = new_observation()
        self._origin = self._scored(np.zeros((ROWS, len(start.line.plan)), np.float32))
        self._reach = np.zeros_like(self._origin.reach)
        self.best = self._leader = self._origin  # The leader is X_g, the best since the last fresh start.

    def run(self, hint: np.ndarray | None = None) -> None:
        if hint is not None:
            self._rate(hint)
        for layer in (TIMES, TRACK_USE):
            self._leader, fresh, stale = self.best, layer is TIMES, 0
            for _ in islice(count(), self.settings.flights):
                if self.budget.spent(layer.until) or not self._leader.reach[layer.rows].any():
                    break
                before = self._leader.score
                self._flight(layer, fresh)
                # Steps 8 and 14. A check number is a pigeon's score less the best before the flight.
                stale = 0 if self._leader.score < before else stale + 1
                if stale and not (self.budget.limited or fresh):
                    break
                fresh = stale >= PATIENCE and layer is TIMES
                if fresh:
                    self._leader, stale = self._origin, 0
        if self.history[-1:] != [self.best.score]:
            self.history.append(self.best.score)

    def finished(self) -> Simulation:
        """The episode that the best pigeon plays."""
        self._scored(self.best.position)
        return self._end

    def action(self, simulation: Simulation) -> int:
        return steer(simulation.line.buffer, simulation.state, self._observation, self.best.position, self._reach)

    def _flight(self, layer: Layer, fresh: bool) -> None:
        """Steps 3 to 7, or 9 to 13. Only coordinates with a reach move: punctual trains keep their order and tracks."""
        settings, rng, base = self.settings, self.rng, self._leader.position
        reach = np.zeros_like(base)
        reach[layer.rows] = self._leader.reach[layer.rows]
        moving = np.flatnonzero(reach)
        flock = self._scattered(base.flat[moving], reach.flat[moving], layer, fresh)
        velocity = rng.normal(0, 0.25, flock.shape) * (flock - base.flat[moving])

        def rate() -> list[Score]:
            scores = [WORST] * len(flock)
            for number, coordinates in enumerate(flock):
                if self.budget.spent(layer.until):
                    break
                position = base.copy()
                position.flat[moving] = coordinates
                scores[number] = self._rate(position)
            return scores

        scores = rate()
        for t in range(1, settings.compass_iterations + settings.landmark_iterations + 1):
            if self.budget.spent(layer.until):
                return
            if t <= settings.compass_iterations:
                flock, velocity = compass_step(
                    flock, velocity, self._leader.position.flat[moving], settings.compass_factor * t, rng
                )
            else:
                flock = landmark_step(flock, scores, layer.objective, rng)
            scores = rate()
            self.history.append(self.best.score)

    def _scattered(self, centre: np.ndarray, reach: np.ndarray, layer: Layer, fresh: bool) -> np.ndarray:
        """Random pigeons. Each redraws some of the centre's coordinates: any share at first, and later a few."""
        rng, shape = self.rng, (self.settings.pigeons, len(centre))
        few = rng.exponential(MOVED, (shape[0], 1)) / shape[1]
        redrawn = rng.random(shape) < (rng.random((shape[0], 1)) if fresh else few)
        redrawn[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])] = True
        drawn = rng.uniform(0, 2.5, shape) if layer is TRACK_USE else reach * rng.laplace(SPREAD / 2, SPREAD, shape)
        return np.where(redrawn, drawn, centre)

    def _rate(self, position: np.ndarray) -> Score:
        pigeon = self._scored(position)
        if pigeon.score <= self._leader.score:
            self._leader = pigeon
        if pigeon.score < self.best.score:
            self.best = pigeon
        return pigeon.score

    def _scored(self, position: np.ndarray) -> Pigeon:
        reach = np.zeros_like(position)
        score = fly(self.start.line.buffer, self.start.state, self._end.state, self._observation, position, reach)
        return Pigeon(score, position, reach)


def compass_step(
    flock: np.ndarray, velocity: np.ndarray, best: np.ndarray, decay: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The map and compass operator. `decay` is R times the iteration."""
    velocity = velocity * math.exp(-decay) + rng.random(flock.shape) * (best - flock)  # equation 20
    return flock + velocity, velocity  # equation 21


def landmark_step(flock: np.ndarray, scores: list[Score], objective: int, rng: np.random.Generator) -> np.ndarray:
    """The landmark operator. Equation 23 divides a mean by the flock's size, so its centre lies near the plan."""
    kept = sorted(range(len(flock)), key=scores.__getitem__)[: max(1, len(flock) // 2)]  # equation 22
    flock, fitness = flock[kept], np.array([1 / (1 + scores[number][objective]) for number in kept])
    centre = (fitness[:, None] * flock).sum(axis=0) / (len(flock) * fitness.sum())  # equation 23
    return flock + rng.random(flock.shape) * (centre - flock)  # equation 24


class _Replanner:
    """Online: search again after each piece of news, in a copy that holds only what is known.

    Until the next news the copy and the real run are the same, so the copy is played alongside.
    """

    def __init__(self, settings: Settings, time_limit: float | None, rng: np.random.Generator) -> None:
        self._settings, self._time_limit, self._rng = settings, time_limit, rng
        self._search: Search | None = None
        self._news = 0

    def __call__(self, simulation: Simulation) -> int:
        if self._search is None or simulation.news != self._news:
            hint = None if self._search is None else self._search.best.position
            self._news = simulation.news
            self._search = Search(simulation.known(), self._settings, Budget(self._time_limit), self._rng)
            self._search.run(hint)
        action = self._search.action(self._search.start)
        self._search.start.step(action)
        return action
