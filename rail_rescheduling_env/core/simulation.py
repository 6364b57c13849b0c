"""One run of a scenario, as Python sees it. Every agent and the single environment work through this."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..errors import unknown
from ..model.instance import Delay, Disruption, Information, Instance
from ..model.limits import MAX_DISRUPTION_END, MAX_MINUTE
from ..model.result import Result
from ..model.schedule import Schedule
from . import kernels
from .line import EVENTS, Line, line_of
from .observing import observation_size
from .tables import ACTIONS, GONE, HIDDEN, LASTING, NEVER, NONE, STANDING
from .targets import schedule_target, target_of

# For each of the core's masks, a 1 for every action that it allows.
MASKS = np.array([[(mask >> action) & 1 for action in range(ACTIONS)] for mask in range(2**ACTIONS)], np.int8)


class Decision(NamedTuple):
    """The question being asked. A time or track is None where that move is not open."""

    kind: Literal["departure", "pass", "stop"]  # the train stands, or approaches a planned pass or stop
    train: str
    station: str
    minute: int
    pass_time: int | None
    stop_time: int | None
    track: str | None  # the one that it stands on, or is offered


class LastingDelay(NamedTuple):
    """Online, a delay that has started and not ended. `delay.minutes` is the core's guess at its length."""

    delay: Delay
    lasted: int


class LastingDisruption(NamedTuple):
    """Online, a disruption that has started and not ended. `disruption.end` is the core's guess at its end."""

    disruption: Disruption
    lasted: int


class Simulation:
    """A scenario being dispatched. It always rests at a decision with a choice, or at the end.

    Attributes
    ----------
    line, state
        The core's buffers are `line.buffer` and `state`.
    information
        `"full"` or `"online"`.
    version
        The version of the environment whose observation and contested filter it has. The state does not depend on it.
    """

    def __init__(self, instance: Instance, information: Information = "full", version: int = 0) -> None:
        require_information(information)
        line = line_of(instance)
        state = line.unstarted(instance, information == "online")
        kernels.start(line.buffer, state)
        self._attach(line, state, instance, drawn=False, version=version)

    @classmethod
    def of_state(cls, line: Line, state: np.ndarray, base: Instance, *, drawn: bool, version: int = 0) -> Simulation:
        """The simulation in a started state, whose scenario is `base`, with the state's disturbances if `drawn`."""
        simulation = cls.__new__(cls)
        simulation._attach(line, state, base, drawn, version)
        return simulation

    def _attach(self, line: Line, state: np.ndarray, base: Instance, drawn: bool, version: int) -> None:
        self.line = line
        self.state = state
        self.version = version
        self._base = base
        self._drawn = drawn
        self._now = line.table(state, "now")[0]
        self.information: Information = "online" if self._now["online"] else "full"

    def __getstate__(self) -> tuple[Line, np.ndarray, Instance, bool, int]:
        return self.line, self.state, self._base, self._drawn, self.version

    def __setstate__(self, parts: tuple[Line, np.ndarray, Instance, bool, int]) -> None:
        line, state, base, drawn, version = parts
        self._attach(line, np.array(state), base, drawn, version)

    def copy(self) -> Simulation:
        return copy.copy(self)

    @property
    def instance(self) -> Instance:
        if self._drawn:
            self._base = self.line.scenario(self.state, self._base)
            self._drawn = False
        return self._base

    @property
    def done(self) -> bool:
        return bool(self._now["call"] == NONE)

    @property
    def clock(self) -> int:
        return int(self._now["clock"])

    @property
    def score(self) -> tuple[int, int]:
        """Z1 and Z2 of the events so far."""
        return int(self._now["z1"]), int(self._now["z2"])

    @property
    def forecast(self) -> int:
        return int(self._now["forecast"])

    @property
    def news(self) -> int:
        """How often news has come: a disturbance started, ended, or outlasted the guess at its length."""
        return int(self._now["news"])

    @property
    def contested(self) -> bool:
        """Whether the forecast shows a conflict that this decision bears on."""
        observation = np.empty(observation_size(self.version), np.float32)
        return bool(kernels.look(self.line.buffer, self.state, observation, self.version, False))

    @property
    def decision(self) -> Decision:
        self._require_decision()
        call = int(self._now["call"])
        train, planned = self.line.calls[call]
        kind: Literal["departure", "pass", "stop"] = "stop"
        if self.line.table(self.state, "calls")["phase"][call] == STANDING:
            kind = "departure"
        elif planned.track is None:
            kind = "pass"
        track = None
        if self._now["track"] != NONE:
            track = self.line.tracks[self._now["track"]][1].name
        return Decision(
            kind=kind,
            train=train.name,
            station=planned.station,
            minute=self.clock,
            pass_time=_minute_or_none(self._now["pass_time"]),
            stop_time=_minute_or_none(self._now["stop_time"]),
            track=track,
        )

    @property
    def actions(self) -> tuple[int, ...] | None:
        """The action at every decision so far; None in the rare run that outgrows the log."""
        log = self.line.table(self.state, "log")
        count = int(self._now["decisions"])
        if count > len(log):
            return None
        return tuple(log[:count].tolist())

    def mask(self) -> np.ndarray:
        return MASKS[self._now["mask"]].copy()

    def observe(self) -> np.ndarray:
        return self._look(skip=False)

    def skip_uncontested(self) -> np.ndarray:
        """Play first come, first served up to a contested decision or the end, and return its observation."""
        return self._look(skip=True)

    def _look(self, skip: bool) -> np.ndarray:
        observation = np.empty(observation_size(self.version), np.float32)
        kernels.look(self.line.buffer, self.state, observation, self.version, skip)
        return observation

    def step(self, action: int) -> bool:
        """Returns whether the action was illegal, and so replaced by the first legal one."""
        self._require_decision()
        if not 0 <= action < ACTIONS:
            raise ValueError(f"an action is from 0 to {ACTIONS - 1}, not {action}")
        return kernels.step(self.line.buffer, self.state, int(action))

    def finish(self) -> Simulation:
        """Play first come, first served to the end."""
        kernels.finish(self.line.buffer, self.state)
        return self

    def target(self, schedule: Schedule) -> np.ndarray:
        """A schedule in the form that `action_towards` and `follow` take."""
        return schedule_target(self.line, schedule)

    def call_times(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each call's arrival, departure and track: its place among its station's tracks, or PASS."""
        calls = self.line.table(self.state, "calls")
        places = calls["track"].astype(np.int64)
        stops = places != NONE
        places[stops] = self.line.track_places[places[stops]]
        return calls["arrival"].astype(np.int64), calls["departure"].astype(np.int64), places

    def target_from(self, arrivals: np.ndarray, departures: np.ndarray, tracks: np.ndarray) -> np.ndarray:
        """The target with the orders of these times. Tracks are as `call_times` gives them, or ANY_TRACK."""
        return target_of(self.line, arrivals, departures, self.line.tracks_in_places(tracks))

    def action_towards(self, target: np.ndarray) -> int:
        self._require_decision()
        return kernels.towards(self.line.buffer, self.state, target)

    def follow(self, target: np.ndarray, *, until_news: bool = False) -> Simulation:
        """Keep to a target up to the end, or up to the first decision after the next news."""
        kernels.follow_target(self.line.buffer, self.state, target, until_news)
        return self

    def lasting_delays(self) -> list[LastingDelay]:
        known = self.known()
        rows, _ = known._disturbance_rows()
        return [LastingDelay(known.instance.delays[number], lasted) for number, lasted in known._lasting(rows)]

    def lasting_disruptions(self) -> list[LastingDisruption]:
        known = self.known()
        _, rows = known._disturbance_rows()
        lasting = known._lasting(rows)
        return [LastingDisruption(known.instance.disruptions[number], lasted) for number, lasted in lasting]

    def _disturbance_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of the state's rows that hold delays, and of those that hold disruptions."""
        is_delay = np.isin(self.line.table(self.state, "disturbances")["kind"], list(EVENTS))
        return np.flatnonzero(is_delay), np.flatnonzero(~is_delay)

    def _lasting(self, rows: np.ndarray) -> list[tuple[int, int]]:
        """The place among `rows` of each that is lasting, and how long it has lasted."""
        table = self.line.table(self.state, "disturbances")[rows]
        lasting = np.flatnonzero(table["phase"] == LASTING).tolist()
        return [(number, self.clock - int(table["start"][number])) for number in lasting]

    def known(self, lengths: Sequence[int] | np.ndarray | None = None) -> Simulation:
        """A copy that holds only what the dispatcher knows. It rests at the same decision.

        Disturbances that have not started are gone, from its `instance` too. Those that are lasting end after
        `lengths` minutes, and never before the next minute: first a length for each of `lasting_delays`, then for
        each of `lasting_disruptions`. The default is the core's guesses.
        """
        if self.information == "full":
            return self.copy()
        # The rows are in order of their start, so those that have not started are the last.
        started = int((self.line.table(self.state, "disturbances")["phase"] != HIDDEN).sum())
        state = self.state[: self.line.state_size(started)].copy()
        self.line.table(state, "now")["disturbances"] = started
        base = self.line.instance.with_delays((), closed=self._base.closed)
        known = Simulation.of_state(self.line, state, base, drawn=True, version=self.version)
        known._assume(lengths)
        return known

    def _assume(self, lengths: Sequence[int] | np.ndarray | None) -> None:
        """Overwrite the true length of every lasting disturbance."""
        table = self.line.table(self.state, "disturbances")
        delays, disruptions = self._disturbance_rows()
        longest = MAX_DISRUPTION_END - table["start"]
        longest[delays] = MAX_MINUTE

        rows = np.concatenate([delays, disruptions])
        rows = rows[table["phase"][rows] == LASTING]
        assumed = table["believed"][rows] if lengths is None else np.asarray(lengths, np.int64)
        shortest = self.clock + 1 - table["start"][rows]
        table["minutes"][rows] = np.clip(assumed, shortest, longest[rows])
        kernels.reschedule_news(self.line.buffer, self.state)

    def progress(self) -> tuple[np.ndarray, np.ndarray]:
        """For each call, in the order of the instance: whether it has arrived, and whether it has left."""
        phase = self.line.table(self.state, "calls")["phase"]
        return phase >= STANDING, phase == GONE

    def schedule(self) -> Schedule:
        """The schedule. Before the end, the events that `progress` shows as still to come are forecasts."""
        return self.line.schedule(self.state, self.instance)

    def result(self, agent: str = "environment") -> Result:
        if not self.done:
            raise RuntimeError("the episode has not ended, so there is no result yet")
        return Result(self.instance, self.schedule(), agent, information=self.information, actions=self.actions)

    def _require_decision(self) -> None:
        if self.done:
            raise RuntimeError("the episode has ended")


def _minute_or_none(minute: int) -> int | None:
    if minute == NEVER:
        return None
    return int(minute)


def require_information(information: str) -> None:
    if information not in ("full", "online"):
        raise unknown("kind of information", information, ("full", "online"))
