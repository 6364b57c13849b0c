"""Where an environment's scenarios come from."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.python_interface import ORIGIN, Line, line_of, require_information
from ..errors import InputError
from ..formats.files import PathName
from ..model.instance import Information, Instance
from ..model.validation import require_whole
from ..scenarios.disturbances import Disturbances, draw_settings, require_split
from ..scenarios.generator import LineGenerator
from .arguments import is_list, read_disturbances, read_line
from .reset_options import ResetOptions

MAX_POOL = 100_000
_LINE_SEEDS = 2**53  # as many as one random number can tell apart

Lines = Instance | PathName | dict[str, Any] | LineGenerator | Sequence[Instance | PathName | LineGenerator]


class Origin(NamedTuple):
    """What an episode starts from."""

    line: Line
    scenario: Instance
    unstarted: np.ndarray
    draw: np.ndarray | None  # one DRAW, if each episode has new disturbances


def origin_row(origin: Origin | None) -> tuple[int, int, int, int]:
    """An origin as an ORIGIN, good for as long as the origin lives."""
    if origin is None:
        return 0, 0, 0, 0
    draw = 0 if origin.draw is None else origin.draw.ctypes.data
    return origin.line.buffer.ctypes.data, origin.unstarted.ctypes.data, len(origin.unstarted), draw


class _Candidate(NamedTuple):
    """A line or scenario that a reset may draw."""

    line: Line
    scenario: Instance
    usual_disturbances: Disturbances | None  # what is drawn unless the user says otherwise; None replays the scenario


class ScenarioSource:
    """The origins that an environment draws from, or the generator that makes a new one for each episode.

    A source never changes, so the environments of a batch share one.

    Attributes
    ----------
    lines
        The instances and generators that were given.
    origins, origin_rows
        The origins, and the same as a table for compiled code. Both are empty if there is a `generator`.
    """

    def __init__(
        self,
        instance: Lines,
        information: Information,
        disturbances: Disturbances | dict[str, Any] | None,
        split: str,
        pool: int | None,
        version: int = 0,
    ) -> None:
        require_information(information)
        require_split(split)
        self.information = information
        self.split = split
        self.version = version
        self.disturbances = read_disturbances(disturbances)
        self.generator: LineGenerator | None = None
        self._candidates: list[_Candidate] = []

        self.lines = _read_lines(instance, pool)
        for line in self.lines:
            if isinstance(line, Instance):
                self._candidates.append(_given(line))
            elif pool is None:
                self.generator = line
            else:
                self._candidates += [self._generated(line, seed) for seed in range(pool)]
        self._make_origins()

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        self.__dict__.update(attributes)
        self._list_addresses()

    def with_disturbances(self, disturbances: Disturbances | None) -> "ScenarioSource":
        """A source of the same lines, in the same order."""
        source = copy.copy(self)
        source.disturbances = disturbances
        source._make_origins()
        return source

    def own_origin(self, options: ResetOptions, draw_below: Callable[[int], int]) -> Origin:
        """An origin for one episode, on a line of the options' or the source's. `draw_below(n)` is from 0 to n − 1."""
        line = self.generator if options.instance is None else options.instance
        if line is None:
            candidate = self._candidates[draw_below(len(self._candidates))]
        elif isinstance(line, LineGenerator):
            candidate = self._generated(line, draw_below(_LINE_SEEDS))
        else:
            candidate = _given(line)

        if options.replays:
            delays = candidate.scenario.delays if options.delays is None else options.delays
            scenario = candidate.scenario.with_delays(delays, disruptions=options.disruptions)
            return self._origin(_Candidate(candidate.line, scenario, usual_disturbances=None), None)
        if options.instance is not None and candidate.usual_disturbances is None:
            # A scenario that is handed to one reset is meant as it is, whatever the environment usually draws.
            return self._origin(candidate, options.disturbances)
        return self._origin(candidate, options.disturbances or self.disturbances)

    def _make_origins(self) -> None:
        if self.generator is not None:
            self._require_drawable(self.disturbances or self.generator.disturbances)
        self.origins = [self._origin(candidate, self.disturbances) for candidate in self._candidates]
        self.largest_state = max((len(origin.unstarted) for origin in self.origins), default=0)
        self._list_addresses()

    def _list_addresses(self) -> None:
        self.origin_rows = np.array([origin_row(origin) for origin in self.origins], ORIGIN)

    def _generated(self, generator: LineGenerator, seed: int) -> _Candidate:
        instance = generator.line(seed, self.split)
        return _Candidate(Line(instance), instance, generator.disturbances)

    def _origin(self, candidate: _Candidate, disturbances: Disturbances | None) -> Origin:
        line, scenario, usual_disturbances = candidate
        if self.version == 0 and scenario.format > 1:
            raise _needs_v1(f"{scenario.name} uses format 2 (disruptions or two directions)")
        online = self.information == "online"
        drawn = disturbances or usual_disturbances
        if drawn is None:
            return Origin(line, scenario, line.unstarted(scenario, online), draw=None)
        self._require_drawable(drawn)
        draw = draw_settings(drawn, self.split)
        return Origin(line, scenario, line.unstarted(scenario, online, draw), draw)

    def _require_drawable(self, disturbances: Disturbances) -> None:
        if self.version == 0 and disturbances.draws_disruptions:
            raise _needs_v1("these disturbances draw disruptions")


def _needs_v1(cause: str) -> InputError:
    return InputError(f"{cause}, which RailRescheduling-v0 does not know: use RailRescheduling-v1")


def _given(scenario: Instance) -> _Candidate:
    is_disturbed = scenario.delays or scenario.disruptions
    return _Candidate(line_of(scenario), scenario, usual_disturbances=None if is_disturbed else Disturbances())


def _read_lines(instance: Any, pool: int | None) -> list[Instance | LineGenerator]:
    listed = instance if is_list(instance) else [instance]
    if not listed:
        raise InputError("instance is an empty list: give at least one line or scenario")
    lines = [read_line(given) for given in listed]

    has_generator = any(isinstance(line, LineGenerator) for line in lines)
    if pool is not None:
        require_whole("pool", pool, 1, MAX_POOL)
        if not has_generator:
            raise InputError("pool is the number of generated lines to keep: it needs a generator as the instance")
    elif has_generator and len(lines) > 1:
        raise InputError("a generator in a list needs pool, the number of its lines to keep")
    return lines
