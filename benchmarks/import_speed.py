"""Time `rail-resched import` on made-up timetables: python benchmarks/import_speed.py

Each import is a process of its own, so the figures include start-up, checking the plan and writing the file.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

STATIONS = 70
Call = tuple[str, int, int, int]  # train, station, arrival, departure


def calls(trains: int, seed: int = 0) -> Iterator[Call]:
    """Locals and expresses in turn, 6 minutes apart. An express gains 12 minutes, and one overtake, in ten stations.

    The express publishes its few stops only, so its passing times must be found.
    """
    rng = random.Random(seed)
    sections = [rng.randint(3, 7) for _ in range(STATIONS)]
    for train in range(trains):
        express = train % 2
        clock = 300 + 6 * train
        for station in range(STATIONS):
            if not express:
                dwell = 4 if station % 10 == 5 else 1
            else:
                dwell = 1 if station % 10 == 0 or station == STATIONS - 1 else 0
            if dwell:
                yield f"{'LX'[express]}{train}", station, clock, clock + dwell
            clock += dwell + sections[station]


def clock(minute: int) -> str:
    return f"{minute // 60:02d}:{minute % 60:02d}:00"


def write_table(path: Path, trains: int, *, dwells: bool = True) -> Path:
    """Without `dwells`, each arrival is published at its departure, so every overtake has to move a time."""
    rows = (f"{train},S{station},{clock(a if dwells else d)},{clock(d)}" for train, station, a, d in calls(trains))
    path.write_text("\n".join(["train,station,arrival,departure", *rows]))
    return path


def write_feed(path: Path, stop_times: int) -> Path:
    """Separate lines of 300 trains, all rail and all running, as many as the size needs."""
    one_line = list(calls(300))
    lines = range(-(-stop_times // len(one_line)))
    trains = dict.fromkeys(call[0] for call in one_line)
    files = {
        "routes.txt": ["route_id,route_type", *(f"R{line},2" for line in lines)],
        "stops.txt": ["stop_id,stop_name", *(f"{n}-{s},Line {n} stop {s}" for n in lines for s in range(STATIONS))],
        "calendar_dates.txt": ["service_id,date,exception_type", "day,20260105,1"],
        "trips.txt": ["trip_id,route_id,service_id", *(f"{n}-{train},R{n},day" for n in lines for train in trains)],
        "stop_times.txt": [
            "trip_id,stop_id,stop_sequence,arrival_time,departure_time",
            *(f"{n}-{train},{n}-{s},{s},{clock(a)},{clock(d)}" for n in lines for train, s, a, d in one_line),
        ],
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in files.items():
            archive.writestr(name, "\n".join(rows))
    return path


def measure(label: str, source: Path, *flags: str) -> None:
    out = source.with_suffix(".json")
    command = [sys.executable, "-m", "rail_rescheduling_agents.cli", "import", str(source), "--out", str(out), *flags]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        report = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{label}: the import failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    moved = "no" if "Moved: no published time" in report else "yes"
    print(
        f"| {label} | {seconds:.1f} | {usage.ru_utime + usage.ru_stime:.1f} | {megabytes:.0f} | {moved} |", flush=True
    )


def main() -> None:
    print("| timetable | seconds | CPU seconds | peak MB | times moved |\n| --- | ---: | ---: | ---: | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        measure("CSV, 4 trains (start-up; compiles if need be)", write_table(folder / "table.csv", 4))
        for trains in (30, 300, 3000):
            measure(f"CSV, {trains:,} trains × {STATIONS} stations", write_table(folder / "table.csv", trains))
        measure("CSV, 300 trains, no dwell for any overtake", write_table(folder / "table.csv", 300, dwells=False))
        feed = write_feed(folder / "feed.zip", 500_000)
        measure("the 300 trains from a GTFS zip of 500,000 stop times", feed, "--from", "0-0", "--to", "0-69")


if __name__ == "__main__":
    main()
