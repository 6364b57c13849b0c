import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("OMP_NUM_THREADS", "1")  # On a busy machine, threads make small networks far slower.
# No test's stderr, nor that of a process that it starts, may depend on whether the machine code was cached.
os.environ["RAIL_RESCHEDULING_QUIET"] = "1"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The path of a real timetable, which is kept beside the checkout and not in it."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"../shared/{name} is absent: real timetables are not part of the project")
        return SHARED / name

    return find
