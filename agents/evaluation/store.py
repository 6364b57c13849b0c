"""The store of finished runs, which lets an evaluation go on where it stopped."""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from rail_rescheduling_env import InputError, Result
from rail_rescheduling_env.formats.files import PathName
from rail_rescheduling_env.model.result import result_from_dict

from .executor import execute
from .jobs import Job, JobFigures, require_runnable, run_job
from .parcels import Failure

FORMAT = 2  # Format 1 had no column of illegal actions.
STORE = "runs.sqlite"
_FIGURES = ", ".join(JobFigures._fields)

Answers = dict[str, JobFigures | Failure]  # by the job's key


class RunStore:
    """Finished runs by key. A failure is not kept, so that it is tried again."""

    def __init__(
        self, connection: sqlite3.Connection, workers: int | None, scheduler: str | None, progress: bool
    ) -> None:
        self._connection = connection
        self._shows_progress = progress
        self._execute = partial(execute, run_job, workers=workers, scheduler=scheduler)

    def finish(self, jobs: Sequence[Job]) -> Answers:
        """Every job's answer. Only the jobs that are not in the store are run."""
        answers: Answers = {}
        waiting = []
        for job in {job.key: job for job in jobs}.values():
            row = self._connection.execute(f"SELECT {_FIGURES} FROM runs WHERE key = ?", (job.key,)).fetchone()
            if row is None:
                waiting.append(job)
            else:
                answers[job.key] = JobFigures._make(row)
        require_runnable(waiting)
        with closing(self._execute(waiting, progress=self._title(kept=len(answers)))) as finished:
            for number, answer in finished:
                key = waiting[number].key
                if isinstance(answer, Failure):
                    answers[key] = answer
                else:
                    figures, schedule_file = answer
                    self._keep(key, figures, schedule_file)
                    answers[key] = figures
        return answers

    def forget(self, jobs: Iterable[Job]) -> None:
        with self._connection:
            self._connection.executemany("DELETE FROM runs WHERE key = ?", [(job.key,) for job in jobs])

    def result(self, job: Job) -> Result:
        (content,) = self._connection.execute("SELECT result FROM runs WHERE key = ?", (job.key,)).fetchone()
        return result_from_dict(json.loads(zlib.decompress(content)), job.scenario)[0]

    def _keep(self, key: str, figures: JobFigures, schedule_file: bytes) -> None:
        values = (key, *figures, schedule_file)
        places = ", ".join("?" * len(values))
        with self._connection:
            self._connection.execute(f"INSERT OR REPLACE INTO runs (key, {_FIGURES}, result) VALUES ({places})", values)

    def _title(self, kept: int) -> str | None:
        if not self._shows_progress:
            return None
        return f"solving ({kept:,} runs kept)" if kept else "solving"


@contextmanager
def open_store(
    folder: PathName | None, workers: int | None, scheduler: str | None, progress: bool
) -> Iterator[RunStore]:
    """The store in `folder`, or with None one that lasts as long as the block."""
    path = ""  # To SQLite, this is a temporary file.
    if folder is not None:
        path = str(Path(folder, STORE))
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}") from None
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            _prepare(connection, path)
            yield RunStore(connection, workers, scheduler, progress)
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be used to keep runs ({error}); move it, or choose another folder") from None


def _prepare(connection: sqlite3.Connection, path: str) -> None:
    """Make the table, or bring an older one up to date."""
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        (found,) = connection.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise InputError(f"{path}: format {found} is newer than this version reads (up to {FORMAT})")
        if found == 1:
            connection.execute("ALTER TABLE runs ADD COLUMN illegal_actions DEFAULT 0")
        connection.execute(f"CREATE TABLE IF NOT EXISTS runs (key PRIMARY KEY, {_FIGURES}, result)")
        connection.execute(f"PRAGMA user_version = {FORMAT}")
