"""Reading the `progress.csv` that training writes."""

import math
import os
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, located
from ...formats.files import PathName
from ...formats.sheets import Row, read_sheets

COLUMNS = ("seconds", "steps", "stage", "z1", "fcfs_z1")


class ProgressPoint(NamedTuple):
    """One evaluation during training."""

    seconds: float
    steps: float
    stage: str
    percent: float  # Z1 as a percentage of that of fcfs


def run_name(run: PathName) -> str:
    """The name of a run's folder."""
    path = Path(os.path.abspath(run))
    if path.name == "progress.csv":
        return path.parent.name
    return path.name


def read_progress(run: Path) -> list[ProgressPoint]:
    """The rows that hold an evaluation. One in which fcfs has no delay gives no ratio, and is left out."""
    path = run / "progress.csv" if run.is_dir() else run
    with located(path):
        header, rows = _header_and_body(read_sheets(path)[0].rows)
        points = []
        for row in rows:
            if not row.cell(header.index("z1")):
                continue
            seconds = _number(row, header, "seconds")
            steps = _number(row, header, "steps")
            z1 = _number(row, header, "z1")
            fcfs_z1 = _number(row, header, "fcfs_z1")
            if fcfs_z1 > 0:
                stage = row.cell(header.index("stage"))
                points.append(ProgressPoint(seconds=seconds, steps=steps, stage=stage, percent=100 * z1 / fcfs_z1))
        if not points:
            raise InputError("it holds no evaluation yet")
    return sorted(points, key=lambda point: (point.steps, point.seconds))


def _header_and_body(rows: list[Row]) -> tuple[list[str], list[Row]]:
    for number, row in enumerate(rows):
        header = [cell.lower() for cell in row.cells]
        if set(COLUMNS) <= set(header):
            return header, rows[number + 1 :]
    raise InputError(f"no row names the columns {', '.join(COLUMNS)}")


def _number(row: Row, header: list[str], column: str) -> float:
    cell = row.cell(header.index(column))
    try:
        number = float(cell)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"row {row.number}: {column} must be a number such as 1234.5, not {cell!r}")
    return number
