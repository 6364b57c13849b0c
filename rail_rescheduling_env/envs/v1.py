"""`RailRescheduling-v1`, single and batched. It stands on the classes of v0."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, unknown
from .line_observer import LineObserver
from .line_shapes import read_horizon, read_shapes
from .local_observer import LocalObserver
from .scenario_source import ScenarioSource
from .single import RailReschedulingEnv
from .vector import RailReschedulingVectorEnv

OBSERVATIONS = ("local", "line")


class _ObservationArguments(NamedTuple):
    observation: str
    horizon: Any
    shapes: Any

    def observer_for(self, source: ScenarioSource) -> LocalObserver:
        if self.observation not in OBSERVATIONS:
            raise unknown("observation", self.observation, OBSERVATIONS)
        if self.observation == "local":
            if self.horizon is not None or self.shapes is not None:
                raise InputError('horizon and shapes belong to observation="line"')
            return LocalObserver(source.version)
        horizon = read_horizon(self.horizon)
        return LineObserver(source.version, horizon, read_shapes(self.shapes, source.lines, horizon))


class RailReschedulingEnvV1(RailReschedulingEnv):
    """Dispatch trains in both directions of a line, through delays, blockages, speed limits and single-line working.

    The actions, rewards, episode end and arguments are those of `RailReschedulingEnv`. These things differ:

    ## Scenarios

    Any instance is taken. One that has delays or disruptions replays them at each reset, and draws nothing more.
    The option `disruptions` of `reset` lists disruptions to replay, as `delays` does for delays.

    ## Further arguments

    observation
        `"local"`: a `Box` of features of the train being decided, its neighbours, the disruptions ahead and the other
        direction (docs/observation.md). `"line"`: a `Dict` of tables with the raw state of the whole line
        (docs/line-observation.md).
    horizon
        For `"line"`, show only the calls within so many minutes of now. A pair is `(past, future)`.
    shapes
        For `"line"`, the rows of any of the tables `calls`, `trains`, `stations`, `tracks` and `disruptions`, as a
        dict. The others get enough for the environment's lines.
    """

    version = 1

    def __init__(
        self,
        *arguments: Any,
        observation: str = "local",
        horizon: int | Sequence[int] | None = None,
        shapes: Mapping[str, int] | None = None,
        **named: Any,
    ) -> None:
        self._observation_arguments = _ObservationArguments(observation, horizon, shapes)
        super().__init__(*arguments, **named)

    def _new_observer(self, source: ScenarioSource) -> LocalObserver:
        return self._observation_arguments.observer_for(source)


class RailReschedulingVectorEnvV1(RailReschedulingVectorEnv):
    """`num_envs` copies of `RailReschedulingEnvV1`, with its arguments and those of `RailReschedulingVectorEnv`."""

    version = 1

    def __init__(
        self,
        *arguments: Any,
        observation: str = "local",
        horizon: int | Sequence[int] | None = None,
        shapes: Mapping[str, int] | None = None,
        **named: Any,
    ) -> None:
        self._observation_arguments = _ObservationArguments(observation, horizon, shapes)
        super().__init__(*arguments, **named)

    def _new_observer(self, source: ScenarioSource) -> LocalObserver:
        return self._observation_arguments.observer_for(source)
