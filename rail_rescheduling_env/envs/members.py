"""The environments of a batch one by one, as `SyncVectorEnv` offers them."""

import dataclasses
from functools import cached_property
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import VectorEnv

from ..core.python_interface import Simulation
from ..scenarios.disturbances import Disturbances
from .batch import Batch
from .local_observer import LocalObserver
from .seeding import UNKNOWN_SEED
from .single import RailReschedulingEnv
from .specs import HasPortableSpec

# What `make_vec` takes and a single environment's constructor does not.
_BATCH_ARGUMENTS = (
    "num_envs",
    "vectorization_mode",
    "threads",
    "autoreset_mode",
    "max_episode_steps",
    "disable_env_checker",
)


class BatchMember(RailReschedulingEnv):
    """One environment of a batch, on which `call`, `get_attr` and `set_attr` act."""

    def __init__(self, batch: Batch, number: int, observer: LocalObserver, render_mode: str | None) -> None:
        self.version = batch.sources[number].version
        self._attach(batch, number, observer, render_mode)

    @property
    def simulation(self) -> Simulation:
        """A copy of the episode under way: the batch starts the next one in the same memory."""
        return self._batch.simulation(self._number).copy()


class VectorEnvWithMembers(HasPortableSpec, VectorEnv):
    """The part of the batched environment that reads, sets and calls its members."""

    _batch: Batch
    _observer: LocalObserver

    @cached_property
    def envs(self) -> list[BatchMember]:
        """Each environment as a single one, on the batch's memory."""
        members = [BatchMember(self._batch, n, self._observer, self.render_mode) for n in range(self.num_envs)]
        if self.spec is not None:
            arguments = {name: value for name, value in self.spec.kwargs.items() if name not in _BATCH_ARGUMENTS}
            limit = self._batch.settings.max_episode_steps
            spec = dataclasses.replace(self.spec, kwargs=arguments, max_episode_steps=limit)
            for member in members:
                member.spec = spec
        return members

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Each environment's attribute of that name, or what it returns if it is a method."""
        attributes = [getattr(env, name) for env in self.envs]
        return tuple(one(*args, **kwargs) if callable(one) else one for one in attributes)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """Set an attribute of every environment, to one value or from a list of one for each."""
        if not isinstance(values, list | tuple):
            values = [values] * self.num_envs
        if len(values) != self.num_envs:
            raise ValueError(f"a list of values must hold {self.num_envs}, one for each environment, not {len(values)}")
        for env, value in zip(self.envs, values, strict=True):
            setattr(env, name, value)

    @property
    def disturbances(self) -> tuple[Disturbances | None, ...]:
        """The argument of that name, for each environment. A new value, or a list, holds from each one's next reset."""
        return self.get_attr("disturbances")

    @disturbances.setter
    def disturbances(self, disturbances: Any) -> None:
        self.set_attr("disturbances", disturbances)

    @property
    def np_random(self) -> np.random.Generator:
        """A generator for the batch's wrappers. One that is set here decides every environment's episodes."""
        if self._np_random is None:
            first_seed = self._batch.streams.seed_of(0)
            self._np_random = np.random.default_rng(None if first_seed == UNKNOWN_SEED else first_seed)
        return self._np_random

    @np_random.setter
    def np_random(self, generator: np.random.Generator) -> None:
        self.set_attr("np_random", [generator] * self.num_envs)
        self._np_random = generator

    @property
    def np_random_seed(self) -> Any:
        """The `seed` of `reset` that gives these episodes again: one number if there is one, or else a tuple."""
        seeds = tuple(self._batch.streams.seed_of(number) for number in range(self.num_envs))
        run_on = seeds == tuple(range(seeds[0], seeds[0] + self.num_envs))
        return seeds[0] if run_on or set(seeds) == {UNKNOWN_SEED} else seeds

    def render(self) -> Any:
        if self.render_mode is None:
            gymnasium.logger.warn("render() needs a render_mode, given when the environment is made")
            return None
        return self.call("render")

    def close_extras(self, **kwargs: Any) -> None:
        for env in self.__dict__.get("envs", ()):  # They exist only if something has asked for them.
            env.close()
