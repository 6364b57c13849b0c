"""Lines and disturbances in every form that a user may give them, and in the form that JSON keeps."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from ..model.instance import Instance
from ..model.loading import load_instance
from ..scenarios.disturbances import Disturbances
from ..scenarios.generator import FAMILIES, LineGenerator


def is_list(given: Any) -> bool:
    """Whether a value lists several things. Text and named tuples are sequences too, but each is one thing."""
    return isinstance(given, Sequence) and not isinstance(given, str | bytes) and not hasattr(given, "_fields")


def read_line(given: Any) -> Instance | LineGenerator:
    """An instance or a generator, from itself, its name, its path or its dict."""
    if isinstance(given, LineGenerator):
        return given
    if isinstance(given, str) and given in FAMILIES:
        return LineGenerator.family(given)
    if isinstance(given, Mapping) and "density" in given:  # Every generator's dict has this key, and no instance's.
        settings = _settings_of(LineGenerator, given)
        if "disturbances" in settings:
            settings["disturbances"] = read_disturbances(settings["disturbances"])
        return LineGenerator(**settings)
    return load_instance(given)


def read_disturbances(given: Any) -> Disturbances | None:
    if isinstance(given, Mapping):
        return Disturbances(**_settings_of(Disturbances, given))
    if isinstance(given, Disturbances | None):
        return given
    raise InputError(f"disturbances must be a Disturbances or a dict of its settings, not {given!r:.60}")


def _settings_of(kind: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a dataclass, from a dict that may have been through JSON."""
    names = [field.name for field in dataclasses.fields(kind)]
    settings = {}
    for name, value in given.items():
        if name not in names:
            raise unknown(f"setting of {kind.__name__}", name, names)
        settings[name] = tuple(value) if isinstance(value, list) else value
    return settings


def json_form(value: Any) -> Any:
    """An argument of an environment as plain data, which the environment takes in its place."""
    if isinstance(value, Instance):
        return value.to_dict()
    if isinstance(value, Disturbances | LineGenerator):
        return json_form(dataclasses.asdict(value))
    if isinstance(value, Mapping):
        return {name: json_form(item) for name, item in value.items()}
    if is_list(value):
        return [json_form(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.generic):
        return value.item()
    return value
