"""Local workers: fresh interpreters of one thread each, which take tasks over a pipe.

Unlike `multiprocessing`, they neither fork a parent that has threads nor import the user's script again,
and the death of one is traced to the one task that it held.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from .parcels import Failure, open_parcel

ATTEMPTS = 2  # A worker may have been killed from outside, through no fault of its task.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def _start_process() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-c", _START, *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | ONE_THREAD)


class _Worker:
    """One process, started when it is first needed and again after it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False

    def run(self, parcel: bytes) -> Any:
        code = None
        for _ in range(ATTEMPTS):
            if self._process is None:
                self._process = _start_process()
            if self._dismissed:
                break
            assert self._process.stdin and self._process.stdout
            try:
                pickle.dump(parcel, self._process.stdin)
                self._process.stdin.flush()
                return pickle.load(self._process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                code = self.close()
                if self._dismissed:
                    break
        return Failure(f"the worker died {ATTEMPTS} times on this task (exit code {code})")

    def dismiss(self) -> None:
        """End the process now. Unlike `close`, this is safe while another thread is in `run`."""
        self._dismissed = True
        process = self._process  # Read once, since the other thread may clear it.
        if process is not None:
            process.kill()

    def close(self) -> int | None:
        process = self._process
        self._process = None
        if process is None:
            return None
        with suppress(OSError), process, suppress(subprocess.TimeoutExpired):
            try:
                process.wait(0 if self._dismissed else 5)
            finally:
                process.kill()
        return process.wait()


def on_processes(parcels: Iterator[tuple[int, bytes]], count: int) -> Generator[tuple[int, Any], None, None]:
    workers = [_Worker() for _ in range(count)]
    threads = ThreadPoolExecutor(count)
    busy = {}

    def give_work(worker: _Worker) -> None:
        task = next(parcels, None)
        if task is not None:
            number, parcel = task
            busy[threads.submit(worker.run, parcel)] = (number, worker)

    try:
        for worker in workers:
            give_work(worker)
        while busy:
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                number, worker = busy.pop(future)
                give_work(worker)
                yield number, future.result()
    finally:
        for worker in workers:
            worker.dismiss()
        threads.shutdown()
        for worker in workers:
            worker.close()


def serve() -> None:
    """A worker's life. It ends when its parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    tasks = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What an agent prints must stay out of the pipe.
    with suppress(EOFError, BrokenPipeError), tasks, answers:
        while True:
            answer = open_parcel(pickle.load(tasks))
            sys.stdout.flush()
            pickle.dump(answer, answers)
            answers.flush()
