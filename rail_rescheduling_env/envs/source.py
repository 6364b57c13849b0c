"""Where an environment's scenarios come from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.line import Line, line_of
from ..core.simulation import require_information
from ..errors import InputError
from ..formats.files import PathName
from ..formats.instance_json import load_instance
from ..model.instance import Information, Instance
from ..model.validation import require_whole
from ..scenarios.disturbances import Disturbances, draw_settings, require_split
from ..scenarios.generator import FAMILIES, LineGenerator

MAX_POOL = 100_000

Lines = Instance | PathName | dict[str, Any] | LineGenerator | Sequence[Instance | PathName | LineGenerator]


class Origin(NamedTuple):
    """What an episode starts from."""

    line: Line
    scenario: Instance
    unstarted: np.ndarray
    draw: np.ndarray | None  # one DRAW, if each episode has new disturbances


class Source:
    """The origins that an environment draws from, or the generator that makes a new one for each episode."""

    def __init__(
        self,
        instance: Lines,
        information: Information,
        disturbances: Disturbances | None,
        split: str,
        pool: int | None,
    ) -> None:
        require_information(information)
        if not isinstance(disturbances, Disturbances | None):
            raise InputError(f"disturbances must be a Disturbances, not {disturbances!r}")
        require_split(split)
        self.online, self.split, self._disturbances = information == "online", split, disturbances
        self.generator: LineGenerator | None = None
        self.origins: list[Origin] = []
        parts = _parts(instance)
        generators = [part for part in parts if isinstance(part, LineGenerator)]
        if pool is not None:
            require_whole("pool", pool, 1, MAX_POOL)
            if not generators:
                raise InputError("pool is the number of generated lines to keep: it needs a generator as the instance")
        elif generators:
            if len(parts) > 1:
                raise InputError("a generator in a list needs pool, the number of its lines to keep")
            self.generator = generators[0]
            return
        for part in parts:
            if isinstance(part, LineGenerator):
                self.origins += [self._generated(part, seed) for seed in range(pool or 0)]
            else:
                drawn = disturbances or (None if part.delays else Disturbances())
                self.origins.append(self._origin(line_of(part), part, drawn))

    def new_origin(self, seed: int) -> Origin:
        assert self.generator is not None
        return self._generated(self.generator, seed)

    def with_delays(self, origin: Origin, delays: Any) -> Origin:
        return self._origin(origin.line, origin.scenario.with_delays(delays), None)

    def _generated(self, generator: LineGenerator, seed: int) -> Origin:
        instance = generator.line(seed, self.split)
        return self._origin(Line(instance), instance, self._disturbances or generator.disturbances)

    def _origin(self, line: Line, scenario: Instance, drawn: Disturbances | None) -> Origin:
        draw = None if drawn is None else draw_settings(drawn, self.split)
        room = 0 if draw is None else int(draw["most"][0])
        return Origin(line, scenario, line.unstarted(scenario, self.online, room), draw)


def _parts(instance: Any) -> list[Instance | LineGenerator]:
    several = isinstance(instance, Sequence) and not isinstance(instance, str | bytes | Instance)
    if several and not instance:
        raise InputError("instance is an empty list: give at least one line or scenario")
    return [_part(part) for part in (instance if several else [instance])]


def _part(given: Any) -> Instance | LineGenerator:
    if isinstance(given, str) and given in FAMILIES:
        return LineGenerator.family(given)
    return given if isinstance(given, LineGenerator) else load_instance(given)
