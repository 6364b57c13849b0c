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
from ..scenarios.disturbances import Disturbances, draw_settings
from ..scenarios.generator import FAMILIES, LineGenerator

MAX_POOL = 100_000

Lines = Instance | PathName | dict[str, Any] | LineGenerator | Sequence[Instance | PathName]


class Origin(NamedTuple):
    """What an episode starts from."""

    line: Line
    scenario: Instance
    unstarted: np.ndarray
    draws: bool  # whether each episode adds new disturbances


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
        if isinstance(instance, str) and instance in FAMILIES:
            instance = LineGenerator.family(instance)
        generator = instance if isinstance(instance, LineGenerator) else None
        self.online, self.split = information == "online", split
        self.draw = draw_settings(disturbances or (generator.disturbances if generator else Disturbances()), split)
        self.generator = generator if pool is None else None
        self.origins: list[Origin] = []
        if pool is not None:
            if generator is None:
                raise InputError("pool is the number of generated lines to keep: it needs a generator as the instance")
            require_whole("pool", pool, 1, MAX_POOL)
            self.origins = [self._generated(generator, seed) for seed in range(pool)]
        elif generator is None:
            for scenario in _scenarios(instance):
                draws = disturbances is not None or not scenario.delays
                self.origins.append(self._origin(line_of(scenario), scenario, draws))

    def new_origin(self, seed: int) -> Origin:
        assert self.generator is not None
        return self._generated(self.generator, seed)

    def with_delays(self, origin: Origin, delays: Any) -> Origin:
        return self._origin(origin.line, origin.scenario.with_delays(delays), draws=False)

    def _generated(self, generator: LineGenerator, seed: int) -> Origin:
        instance = generator.line(seed, self.split)
        return self._origin(Line(instance), instance, draws=True)

    def _origin(self, line: Line, scenario: Instance, draws: bool) -> Origin:
        room = int(self.draw["most"][0]) if draws else 0
        return Origin(line, scenario, line.unstarted(scenario, self.online, room), draws)


def _scenarios(instance: Any) -> list[Instance]:
    several = isinstance(instance, Sequence) and not isinstance(instance, str | bytes | Instance)
    if several and not instance:
        raise InputError("instance is an empty list: give at least one line or scenario")
    return [load_instance(one) for one in (instance if several else [instance])]
