"""What the address `module:name` or `file.py:name` stands for."""

import os
import sys
from functools import reduce
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from types import ModuleType
from typing import Any

import cloudpickle

from rail_rescheduling_env import InputError


def imported(address: str, kind: str) -> Any:
    """The object at an address. `kind` is what an error calls it."""
    module, _, name = address.rpartition(":")
    look_in_working_folder()
    try:
        home = _module_in_file(os.path.abspath(module)) if module.endswith(".py") else import_module(module)
        return reduce(getattr, name.split("."), home)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load the {kind} {address!r}: {type(error).__name__}: {error}") from None


def look_in_working_folder() -> None:
    """An installed command does not look for modules beside the user's files by itself."""
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())


def _module_in_file(path: str) -> ModuleType:
    """Loaded once, and named by its path, so that a file such as `random.py` hides no other module."""
    if path not in sys.modules:
        spec = spec_from_file_location(path, path)
        assert spec and spec.loader
        sys.path.append(os.path.dirname(path))
        sys.modules[path] = module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[path])
        except BaseException:
            del sys.modules[path]
            raise
        cloudpickle.register_pickle_by_value(sys.modules[path])  # A worker could not import it by this name.
    return sys.modules[path]
