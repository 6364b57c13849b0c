"""One run of a scenario, as Python sees it. Every agent and the single environment work through this."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..errors import unknown
from ..model.instance import Delay, Information, Instance
from ..model.result import Result
from ..model.schedule import Schedule
from . import kernels
from .features import OBSERVATION_SIZE
from .following import schedule_target, target_of
from .line import Line, line_of
from .state import ACTIONS, DELAY, GONE, HIDDEN, LASTING, NEVER, NONE, STANDING

MASKS = (np.arange(1 << ACTIONS)[:, None] >> np.arange(ACTIONS) & 1).astype(np.int8)  # by the core's bit mask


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


class Simulation:
    """A scenario being dispatched. It always rests at a decision with a choice, or at the end.

    Attributes
    ----------
    line, state
        The core's buffers are `line.buffer` and `state`.
    information
        `"full"` or `"online"`.
    """

    def __init__(self, instance: Instance, information: Information = "full") -> None:
        require_information(information)
        line = line_of(instance)
        state = line.unstarted(instance, information == "online")
        kernels.start(line.buffer, state)
        self._attach(line, state, instance, drawn=False)

    @classmethod
    def of_state(cls, line: Line, state: np.ndarray, base: Instance, *, drawn: bool) -> Simulation:
        """The simulation in a started state, whose scenario is `base`, with the state's disturbances if `drawn`."""
        simulation = cls.__new__(cls)
        simulation._attach(line, state, base, drawn)
        return simulation

    def _attach(self, line: Line, state: np.ndarray, base: Instance, drawn: bool) -> None:
        self.line, self.state, self._base, self._drawn = line, state, base, drawn
        self._now = line.table(state, "now")[0]
        self.information: Information = "online" if self._now["online"] else "full"

    def __getstate__(self) -> tuple[Line, np.ndarray, Instance, bool]:
        return self.line, self.state, self._base, self._drawn

    def __setstate__(self, parts: tuple[Line, np.ndarray, Instance, bool]) -> None:
        self._attach(parts[0], np.array(parts[1]), *parts[2:])

    def copy(self) -> Simulation:
        return copy.copy(self)

    @property
    def instance(self) -> Instance:
        if self._drawn:
            self._base, self._drawn = self.line.scenario(self.state, self._base), False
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
        """How often news has come: a delay started, ended, or outlasted the guess at its length."""
        return int(self._now["news"])

    @property
    def contested(self) -> bool:
        """Whether the forecast shows a conflict that this decision bears on."""
        return kernels.look(self.line.buffer, self.state, np.empty(OBSERVATION_SIZE, np.float32), False)

    @property
    def decision(self) -> Decision:
        self._require_decision()
        call, passes, stops, track = (int(self._now[name]) for name in ("call", "pass_time", "stop_time", "track"))
        train, planned = self.line.calls[call]
        standing = self.line.table(self.state, "calls")["phase"][call] == STANDING
        return Decision(
            "departure" if standing else "pass" if planned.track is None else "stop",
            train.name,
            planned.station,
            self.clock,
            None if passes == NEVER else passes,
            None if stops == NEVER else stops,
            None if track == NONE else self.line.tracks[track][1],
        )

    @property
    def actions(self) -> tuple[int, ...] | None:
        """The action at every decision so far; None in the rare run that outgrows the log."""
        log, count = self.line.table(self.state, "log"), int(self._now["decisions"])
        return tuple(log[:count].tolist()) if count <= len(log) else None

    def mask(self) -> np.ndarray:
        return MASKS[self._now["mask"]].copy()

    def observe(self) -> np.ndarray:
        return self._look(skip=False)

    def skip_uncontested(self) -> np.ndarray:
        """Play first come, first served up to a contested decision or the end, and return its observation."""
        return self._look(skip=True)

    def _look(self, skip: bool) -> np.ndarray:
        observation = np.empty(OBSERVATION_SIZE, np.float32)
        kernels.look(self.line.buffer, self.state, observation, skip)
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
        first = self.line.table(self.state, "stations")["first_track"][self.line.plan["station"]]
        places = np.where(calls["track"] < 0, calls["track"], calls["track"] - first)
        return calls["arrival"].astype(np.int64), calls["departure"].astype(np.int64), places.astype(np.int64)

    def target_from(self, arrivals: np.ndarray, departures: np.ndarray, tracks: np.ndarray) -> np.ndarray:
        """The target with the orders of these times. A track may also be ANY_TRACK."""
        first = self.line.table(self.state, "stations")["first_track"][self.line.plan["station"]]
        return target_of(self.line, arrivals, departures, np.where(tracks < 0, tracks, tracks + first))

    def action_towards(self, target: np.ndarray) -> int:
        self._require_decision()
        return kernels.towards(self.line.buffer, self.state, target)

    def follow(self, target: np.ndarray, *, until_news: bool = False) -> Simulation:
        """Keep to a target up to the end, or up to the first decision after the next news."""
        kernels.follow_target(self.line.buffer, self.state, target, until_news)
        return self

    def lasting_delays(self) -> list[LastingDelay]:
        known = self.known()
        table = self.line.table(known.state, "delays")
        return [
            LastingDelay(delay, self.clock - int(row["start"]))
            for delay, row in zip(known.instance.delays, table, strict=True)
            if row["phase"] == LASTING
        ]

    def known(self, lengths: Sequence[int] | np.ndarray | None = None) -> Simulation:
        """A copy that holds only what the dispatcher knows. It rests at the same decision.

        Delays that have not started are gone. Those of `lasting_delays` end after `lengths` minutes, by
        default the core's guesses, and never before the next minute. Its `instance` has just these delays.
        """
        if self.information == "full":
            return self.copy()
        table = self.line.table(self.state, "delays")
        started = int((table["phase"] != HIDDEN).sum())
        size = len(self.line.unstarted(self.line.instance, True)) + started * DELAY.itemsize
        state = self.state[:size].copy()
        self.line.table(state, "now")["delays"] = started
        table = self.line.table(state, "delays")
        lasting = table["phase"] == LASTING
        assumed = table["guess"][lasting] if lengths is None else np.asarray(lengths, np.int64)
        table["minutes"][lasting] = np.maximum(assumed, self.clock + 1 - table["start"][lasting])
        kernels.reschedule_news(self.line.buffer, state)
        base = self.line.instance.with_delays((), closed=self._base.closed)
        return Simulation.of_state(self.line, state, base, drawn=True)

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


def require_information(information: str) -> None:
    if information not in ("full", "online"):
        raise unknown("kind of information", information, ("full", "online"))
