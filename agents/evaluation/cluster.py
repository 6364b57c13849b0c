"""Tasks on a Dask cluster that is already running."""

import asyncio
import logging
import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from rail_rescheduling_env import InputError

from .parcels import Failure, open_parcel

try:
    from distributed import Client, KilledWorker, as_completed
except ImportError:
    raise InputError("a scheduler needs Dask: pip install distributed") from None

CONNECT_SECONDS = 10
TASKS_A_THREAD = 4  # Enough waiting tasks to keep every worker busy, without sending thousands of lines at once.


def on_cluster(parcels: Iterator[tuple[int, bytes]], scheduler: str) -> Generator[tuple[int, Any], None, None]:
    """Dask gives the tasks of a lost worker to the others."""
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler!r}: {error}") from None
    try:
        with _closing_quietly(), client:
            yield from _answers(client, parcels)
    except InputError:
        raise
    except Exception as error:  # A task's own errors come back as answers, so this one is the cluster's.
        raise InputError(f"the Dask cluster at {scheduler!r} failed: {type(error).__name__}: {error}") from None


def _answers(client: Client, parcels: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, Any]]:
    if max(client.nthreads().values(), default=1) > 1:
        warnings.warn("runs that share a worker slow each other: start workers with --nthreads 1", stacklevel=2)
    numbers: dict[object, int] = {}
    running = as_completed(loop=client.loop)

    def top_up() -> None:
        wanted = TASKS_A_THREAD * max(2, sum(client.nthreads().values()))  # Workers come and go.
        for number, parcel in islice(parcels, max(0, wanted - len(numbers))):
            future = client.submit(open_parcel, parcel, pure=False)
            numbers[future.key] = number
            running.add(future)

    top_up()
    for future in running:
        try:
            answer = future.result()
        except KilledWorker:
            answer = Failure("every worker that was given this task died")
        yield numbers.pop(future.key), answer
        future.release()
        top_up()


@contextmanager
def _closing_quietly() -> Iterator[None]:
    """A client that is closed while it tries to reconnect logs the cancelled attempt, with a traceback."""

    def matters(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))

    logger = logging.getLogger("distributed.client")
    logger.addFilter(matters)
    try:
        yield
    finally:
        logger.removeFilter(matters)
