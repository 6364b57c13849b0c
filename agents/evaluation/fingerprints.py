"""Digests of all that decides a run, so that a kept run is used only where a new one would repeat it."""

import hashlib
import json
import pickle
from functools import cache
from importlib.metadata import version
from pathlib import Path

import rail_rescheduling_env
from rail_rescheduling_env import Instance

from .entrants import Entrant

PACKAGES = (Path(rail_rescheduling_env.__file__).parent, Path(__file__).parents[1])
LIBRARIES = ("numba", "numpy", "ortools")


def scenario_fingerprint(scenario: Instance) -> str:
    """Of all that its file would hold, but for its name."""
    return digest(json.dumps(scenario.to_dict() | {"name": None}, default=int))


def entrant_fingerprint(entrant: Entrant) -> str:
    """A user's own agent may read any file or module, so it is only named here, and `evaluate` runs it anew."""
    if entrant.built_in:
        options = [(name, _content(value)) for name, value in sorted(entrant.options.items())]
        agent = [entrant.agent, options]
    else:
        agent = ["own", entrant.label, entrant.given_name, sorted(entrant.given_options.items())]
    return digest(repr([_code_fingerprint(), agent, entrant.time_limit, entrant.information]))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _content(option: object) -> object:
    if isinstance(option, str | int | float | None):
        return option
    return hashlib.sha256(pickle.dumps(option)).hexdigest()  # A policy, with its weights.


@cache
def _code_fingerprint() -> str:
    """Of this project's source and shipped policies, which may change while its version does not."""
    total = hashlib.sha256(repr([version(library) for library in LIBRARIES]).encode())
    for package in PACKAGES:
        for file in sorted([*package.rglob("*.py"), *package.rglob("*.npz")]):
            total.update(file.read_bytes())
    return total.hexdigest()
