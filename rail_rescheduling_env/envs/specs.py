"""An environment's `spec`, made to come back from JSON whatever its arguments are."""

import dataclasses
from typing import Any

from gymnasium.envs.registration import EnvSpec

from .arguments import json_form


class PortableSpec(EnvSpec):
    """Writes each argument in a form that the environment reads.

    Gymnasium's own `to_json` fails on a path, and turns an `Instance` into lists without their field names.
    """

    def to_json(self) -> str:
        return _plain(self).to_json()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EnvSpec) and _plain(self) == _plain(other)


class HasPortableSpec:
    """Keeps the `spec` that Gymnasium gives an environment as a `PortableSpec`."""

    _spec: EnvSpec | None = None

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        self._spec = None if spec is None else PortableSpec(**_fields_of(spec))


def _plain(spec: EnvSpec) -> EnvSpec:
    return EnvSpec(**_fields_of(spec) | {"kwargs": json_form(spec.kwargs)})


def _fields_of(spec: EnvSpec) -> dict[str, Any]:
    return {field.name: getattr(spec, field.name) for field in dataclasses.fields(spec) if field.init}
