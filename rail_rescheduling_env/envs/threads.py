"""Threads that share the chunks of a step.

Numba's own thread pools do not survive a fork. These threads are started again in the child.
The caller works too and never waits for a thread to wake: it only waits for chunks that are under way.
"""

import math
import os
import queue
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.compiled_interface import address_of, fetch_add, inlined

CHUNK = 32  # environments that a thread takes at a time

_inboxes: list[queue.SimpleQueue[tuple[Callable[..., None], tuple[Any, ...]]]] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_inboxes.clear)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share(work: Callable[..., None], threads: int, num_envs: int, *arguments: Any) -> None:
    """Call `work(thread, threads, claims, *arguments)` on each thread. It must release the interpreter's lock."""
    chunks = math.ceil(num_envs / CHUNK)
    claims = np.zeros(chunks + 1, np.int64)  # one for each chunk, then the number finished
    while len(_inboxes) < threads - 1:
        _inboxes.append(queue.SimpleQueue())
        threading.Thread(target=_serve, args=(_inboxes[-1],), name="rail-rescheduling", daemon=True).start()
    for thread in range(1, threads):
        _inboxes[thread - 1].put((work, (thread, threads, claims, *arguments)))
    work(0, threads, claims, *arguments)


def _serve(inbox: queue.SimpleQueue[tuple[Callable[..., None], tuple[Any, ...]]]) -> None:
    while True:
        work, arguments = inbox.get()
        work(*arguments)
        del arguments  # Or the last step's arrays would live on until the next.


@inlined
def chunk_at_turn(turn: int, thread: int, threads: int, claims: np.ndarray) -> int:
    """A thread begins with its own share of the chunks, which its cache still holds, and then helps with the others."""
    chunks = len(claims) - 1
    own_first = thread * chunks // threads
    return (own_first + turn) % chunks


@inlined
def claim(claims: np.ndarray, chunk: int) -> bool:
    """Whether this thread is the first to ask for a chunk."""
    return fetch_add(address_of(claims) + 8 * chunk, 1) == 0


@inlined
def finish(claims: np.ndarray) -> None:
    fetch_add(address_of(claims) + 8 * (len(claims) - 1), 1)


@inlined
def wait_for_all(claims: np.ndarray) -> None:
    while fetch_add(address_of(claims) + 8 * (len(claims) - 1), 0) < len(claims) - 1:
        pass
