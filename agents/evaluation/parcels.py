"""A task packed for a worker, and what the worker does with it."""

import pickle
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import cloudpickle

from rail_rescheduling_env import InputError

Task = TypeVar("Task")
Answer = TypeVar("Answer")


class Failure(NamedTuple):
    """Stands for the answer of a task that raised, or whose worker died."""

    message: str


def pack(function: Callable[[Task], Any], task: Task) -> bytes:
    """Dask would search a plain task for keys, and plain pickle cannot send a lambda."""
    try:
        return bytes(cloudpickle.dumps((function, task)))
    except (pickle.PicklingError, TypeError, RuntimeError) as error:
        raise InputError(f"an agent cannot be sent to a worker ({error}); with 0 workers it runs here") from None


def open_parcel(parcel: bytes) -> Any:
    return attempt(_unpack_and_run, parcel)


def attempt(function: Callable[[Task], Answer], task: Task) -> Answer | Failure:
    try:
        return function(task)
    except InputError as error:
        return Failure(str(error))
    except (Exception, SystemExit) as error:
        return Failure(f"{type(error).__name__}: {error}")


def _unpack_and_run(parcel: bytes) -> Any:
    function, task = pickle.loads(parcel)
    return function(task)
