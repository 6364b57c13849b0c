"""One agent on one scenario with one seed, and the store that lets an evaluation resume."""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from rail_rescheduling_env import InputError, Instance, Result
from rail_rescheduling_env.core.line import line_of
from rail_rescheduling_env.formats.files import PathName
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.result import result_from_dict
from rail_rescheduling_env.scenarios.suites import Reference

from ..registry import find_agent
from ..solving import solve
from .entrants import Entrant
from .executor import Failure, execute

FORMAT = 1
STORE = "runs.sqlite"


class Job(NamedTuple):
    key: str
    scenario: Instance
    entrant: Entrant
    seed: int
    information: Information


class Outcome(NamedTuple):
    z1: int
    z2: int
    lower_bound: int | None
    status: Literal["optimal", "feasible"]
    seconds: float
    decision_seconds: bytes  # float32

    def as_reference(self) -> Reference:
        return Reference(self.z1, self.z2, self.lower_bound or 0, self.status)


def jobs_of(scenarios: Sequence[Instance], entrants: Sequence[Entrant], information: Information) -> list[list[Job]]:
    """Each scenario's jobs. A key stands for all that decides an outcome, and for no name or label."""
    prints = [f"{version('rail-rescheduling-env')} {information} {entrant.fingerprint()}" for entrant in entrants]
    jobs = []
    for s in scenarios:
        content = _digest(json.dumps([s.rules, s.stations, s.trains, s.delays, s.closed], default=int))
        jobs.append(
            [
                Job(_digest(f"{content} {fingerprint} {seed}"), s, entrant, seed, information)
                for entrant, fingerprint in zip(entrants, prints, strict=True)
                for seed in range(entrant.seeds)
            ]
        )
    return jobs


def run_job(job: Job) -> tuple[Outcome, bytes]:
    """The outcome, and the whole result as a compressed schedule file."""
    _, agent, time_limit, options, _ = job.entrant
    line_of(job.scenario)  # Otherwise the first agent on a line would pay for the tables that all of them use.
    result = solve(job.scenario, agent, time_limit=time_limit, seed=job.seed, information=job.information, **options)
    decisions = np.array(result.decision_seconds, "<f4").tobytes()
    bound = None if result.lower_bound is None else int(result.lower_bound)
    outcome = Outcome(int(result.z1), int(result.z2), bound, result.status, result.seconds, decisions)
    return outcome, zlib.compress(json.dumps({**result.to_dict(), "decision_seconds": None}, default=int).encode())


class Store:
    """Finished runs by key. A failure is not kept, so that it is tried again."""

    def __init__(
        self, connection: sqlite3.Connection, workers: int | None, scheduler: str | None, progress: bool
    ) -> None:
        self._connection, self._progress = connection, progress
        self._execute = partial(execute, run_job, workers=workers, scheduler=scheduler)

    def finish(self, jobs: Sequence[Job]) -> dict[str, Outcome | Failure]:
        """Every job's outcome by key, running only those that are not in the store."""
        outcomes: dict[str, Outcome | Failure] = {}
        waiting = []
        for job in {job.key: job for job in jobs}.values():
            query = f"SELECT {', '.join(Outcome._fields)} FROM runs WHERE key = ?"
            if row := self._connection.execute(query, (job.key,)).fetchone():
                outcomes[job.key] = Outcome._make(row)
            else:
                waiting.append(job)
        _require_runnable(waiting)
        title = (f"solving ({len(outcomes):,} runs kept)" if outcomes else "solving") if self._progress else None
        with closing(self._execute(waiting, progress=title)) as answers:
            for number, answer in answers:
                key = waiting[number].key
                if isinstance(answer, Failure):
                    outcomes[key] = answer
                    continue
                outcomes[key], result = answer
                with self._connection:
                    values = (key, *outcomes[key], result)
                    self._connection.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)
        return outcomes

    def forget(self, jobs: Sequence[Job]) -> None:
        with self._connection:
            self._connection.executemany("DELETE FROM runs WHERE key = ?", [(job.key,) for job in jobs])

    def result(self, job: Job) -> Result:
        (content,) = self._connection.execute("SELECT result FROM runs WHERE key = ?", (job.key,)).fetchone()
        return result_from_dict(json.loads(zlib.decompress(content)), job.scenario)[0]


@contextmanager
def open_store(folder: PathName | None, workers: int | None, scheduler: str | None, progress: bool) -> Iterator[Store]:
    """The store in `folder`, or with None one that lasts as long as the block."""
    path = "" if folder is None else Path(folder, STORE)
    try:
        if folder is not None:
            Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}") from None
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            (found,) = connection.execute("PRAGMA user_version").fetchone()
            if found > FORMAT:
                raise InputError(f"{path}: format {found} is newer than this version reads (up to {FORMAT})")
            connection.execute(
                f"CREATE TABLE IF NOT EXISTS runs (key PRIMARY KEY, {', '.join(Outcome._fields)}, result)"
            )
            connection.execute(f"PRAGMA user_version = {FORMAT}")
            yield Store(connection, workers, scheduler, progress)
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be used to keep runs ({error}); move it, or choose another folder") from None


def _require_runnable(jobs: Sequence[Job]) -> None:
    """Refuse a wrong name or option before any work. This also compiles once what every worker will load."""
    for job in {(job.entrant.label, job.information): job for job in jobs}.values():
        try:
            find_agent(job.entrant.agent, job.information, job.entrant.options).warm_up(job.scenario)
        except InputError:
            raise
        except Exception:  # The agent is broken, not misnamed: its runs will say how.
            continue


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
