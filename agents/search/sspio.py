"""The agent `sspio`: stratified sequencing pigeon-inspired optimisation, section 3 of the paper.

Steps and equations are numbered as there. `pigeons.py` says what a position means.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_number, require_whole

from ..rules import play
from .budget import WORST, Budget, Objectives
from .pigeons import ARRIVALS, CONCESSIONS, DEPARTURES, ROWS, TRACKS, fly, steer
from .rollouts import new_observation

SPREAD = 1.0  # the usual deviation of a random pigeon, in reaches
MOVED = 8.0  # the coordinates in which a pigeon of a later flight differs from the best, on average
PATIENCE = 12  # flights with no gain, after which a search with time to spare starts afresh
Z1_SHARE = 0.9  # of a time limit
FIRST_VELOCITY = 0.25  # its deviation, as a share of the way by which the pigeon was scattered
MOST_REFUSALS = 2.5  # the upper end of a random coordinate for tracks


class FlightSettings(NamedTuple):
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


# Z1 has two layers. With all its rows at once, a flock is spread too thinly to order the trains of ordinary delays.
TIMES = Layer(objective=0, rows=slice(ARRIVALS, DEPARTURES + 1), until=Z1_SHARE / 2)
TIMES_AND_CLAIMS = Layer(objective=0, rows=slice(ARRIVALS, CONCESSIONS + 1), until=Z1_SHARE)
TRACK_USE = Layer(objective=1, rows=slice(TRACKS, TRACKS + 1), until=1.0)


class Pigeon(NamedTuple):
    score: Objectives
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
    settings = FlightSettings(
        pigeons=pigeons,
        compass_iterations=compass_iterations,
        landmark_iterations=landmark_iterations,
        compass_factor=compass_factor,
        flights=flights,
    )

    budget = Budget(time_limit)
    rng = np.random.default_rng(seed)
    simulation = Simulation(instance, information)
    if information == "online":
        return play(simulation, _Replanner(settings, time_limit, rng).choose)
    search = PigeonSearch(simulation, settings, budget, rng)
    search.run()
    return replace(search.finished().result(), history=tuple(search.history))


class PigeonSearch:
    """One run of the 14 steps, from the decision at which a simulation rests."""

    def __init__(self, start: Simulation, settings: FlightSettings, budget: Budget, rng: np.random.Generator) -> None:
        self.start = start
        self.history: list[Objectives] = []
        self._settings = settings
        self._budget = budget
        self._rng = rng
        self._flights = [0, 0]  # so far, for each objective
        self._end = start.copy()
        self._observation = new_observation()
        self._origin = self._scored(np.zeros((ROWS, len(start.line.plan)), np.float32))
        self._unread_reach = np.zeros_like(self._origin.reach)
        self.best = self._origin
        self._leader = self._origin  # X_g, the best since the last fresh start

    def run(self, hint: np.ndarray | None = None) -> None:
        if hint is not None:
            self._rate(hint)
        self._search_layer(TIMES)
        self._search_layer(TIMES_AND_CLAIMS)
        self._search_layer(TRACK_USE)
        if not self.history or self.history[-1] != self.best.score:
            self.history.append(self.best.score)

    def finished(self) -> Simulation:
        """The episode that the best pigeon plays."""
        self._scored(self.best.position)
        return self._end

    def action(self, simulation: Simulation) -> int:
        line = simulation.line.buffer
        return steer(line, simulation.state, self._observation, self.best.position, self._unread_reach)

    def _search_layer(self, layer: Layer) -> None:
        self._leader = self.best
        is_fresh = layer is not TRACK_USE
        stale_flights = 0
        while self._flights[layer.objective] != self._settings.flights:
            can_move = self._leader.reach[layer.rows].any()
            if self._budget.spent(layer.until) or not can_move:
                return
            score_before = self._leader.score
            self._flight(layer, is_fresh)
            self._flights[layer.objective] += 1

            # Steps 8 and 14. A check number is a pigeon's score less the best before the flight.
            if self._leader.score < score_before:
                stale_flights = 0
            elif is_fresh or self._budget.limited:
                stale_flights += 1
            else:
                return

            is_fresh = layer is not TRACK_USE and stale_flights >= PATIENCE
            if is_fresh:
                self._leader = self._origin
                stale_flights = 0

    def _flight(self, layer: Layer, is_fresh: bool) -> None:
        """Steps 3 to 7, or 9 to 13. Only coordinates with a reach move: punctual trains keep their order and tracks."""
        settings = self._settings
        base = self._leader.position
        reach = np.zeros_like(base)
        reach[layer.rows] = self._leader.reach[layer.rows]
        moving = np.flatnonzero(reach)

        centre = base.flat[moving]
        flock = self._scattered(centre, reach.flat[moving], layer, is_fresh)
        velocity = self._rng.normal(0, FIRST_VELOCITY, flock.shape) * (flock - centre)
        scores = self._rate_flock(flock, base, moving, layer)

        for iteration in range(1, settings.compass_iterations + settings.landmark_iterations + 1):
            if self._budget.spent(layer.until):
                return
            if iteration <= settings.compass_iterations:
                best = self._leader.position.flat[moving]
                decay = settings.compass_factor * iteration
                flock, velocity = compass_step(flock, velocity, best, decay, self._rng)
            else:
                flock = landmark_step(flock, scores, layer.objective, self._rng)
            scores = self._rate_flock(flock, base, moving, layer)
            self.history.append(self.best.score)

    def _scattered(self, centre: np.ndarray, reach: np.ndarray, layer: Layer, is_fresh: bool) -> np.ndarray:
        """Random pigeons. Each redraws some of the centre's coordinates: any share at first, and later a few."""
        rng = self._rng
        pigeons = self._settings.pigeons
        coordinates = len(centre)
        shape = (pigeons, coordinates)

        share = rng.exponential(MOVED, (pigeons, 1)) / coordinates
        lots = rng.random(shape)
        if is_fresh:
            share = rng.random((pigeons, 1))
        is_redrawn = lots < share
        at_least_one = rng.integers(coordinates, size=pigeons)
        is_redrawn[np.arange(pigeons), at_least_one] = True

        if layer is TRACK_USE:
            drawn = rng.uniform(0, MOST_REFUSALS, shape)
        else:
            drawn = reach * rng.laplace(SPREAD / 2, SPREAD, shape)
        return np.where(is_redrawn, drawn, centre)

    def _rate_flock(self, flock: np.ndarray, base: np.ndarray, moving: np.ndarray, layer: Layer) -> list[Objectives]:
        """A pigeon of the flock has only the `moving` coordinates, and takes the rest from `base`."""
        scores = [WORST] * len(flock)
        for number, coordinates in enumerate(flock):
            if self._budget.spent(layer.until):
                break
            position = base.copy()
            position.flat[moving] = coordinates
            scores[number] = self._rate(position)
        return scores

    def _rate(self, position: np.ndarray) -> Objectives:
        pigeon = self._scored(position)
        if pigeon.score <= self._leader.score:
            self._leader = pigeon
        if pigeon.score < self.best.score:
            self.best = pigeon
        return pigeon.score

    def _scored(self, position: np.ndarray) -> Pigeon:
        reach = np.zeros_like(position)
        score = fly(self.start.line.buffer, self.start.state, self._end.state, self._observation, position, reach)
        return Pigeon(score=score, position=position, reach=reach)


def compass_step(
    flock: np.ndarray, velocity: np.ndarray, best: np.ndarray, decay: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The map and compass operator. `decay` is R times the iteration."""
    velocity = velocity * math.exp(-decay) + rng.random(flock.shape) * (best - flock)  # equation 20
    return flock + velocity, velocity  # equation 21


def landmark_step(flock: np.ndarray, scores: list[Objectives], objective: int, rng: np.random.Generator) -> np.ndarray:
    """The landmark operator. Equation 23 divides a mean by the flock's size, so its centre lies near the plan."""
    ranked = sorted(range(len(flock)), key=lambda number: scores[number])
    kept = ranked[: max(1, len(flock) // 2)]  # equation 22
    flock = flock[kept]
    fitness = np.array([1 / (1 + scores[number][objective]) for number in kept])
    centre = (fitness[:, None] * flock).sum(axis=0) / (len(flock) * fitness.sum())  # equation 23
    return flock + rng.random(flock.shape) * (centre - flock)  # equation 24


class _Replanner:
    """Online: search again after each piece of news, in a copy that holds only what is known.

    Until the next news the copy and the real run are the same, so the copy is played alongside.
    """

    def __init__(self, settings: FlightSettings, time_limit: float | None, rng: np.random.Generator) -> None:
        self._settings = settings
        self._time_limit = time_limit
        self._rng = rng
        self._search: PigeonSearch | None = None
        self._news = 0

    def choose(self, simulation: Simulation) -> int:
        if self._search is None or simulation.news != self._news:
            self._search = self._search_again(simulation)
            self._news = simulation.news
        copy = self._search.start
        action = self._search.action(copy)
        copy.step(action)
        return action

    def _search_again(self, simulation: Simulation) -> PigeonSearch:
        search = PigeonSearch(simulation.known(), self._settings, Budget(self._time_limit), self._rng)
        if self._search is None:
            search.run()
        else:
            search.run(hint=self._search.best.position)
        return search
