"""What the trains actually do."""

from dataclasses import dataclass
from typing import NamedTuple


class ScheduledCall(NamedTuple):
    """A stop has a track and routes; a pass has neither."""

    station: str
    arrival: int
    departure: int
    track: str | None = None
    receiving_route: str | None = None
    departure_route: str | None = None


class ScheduledTrain(NamedTuple):
    name: str
    calls: tuple[ScheduledCall, ...]


@dataclass(frozen=True, repr=False)
class Schedule:
    """An arrival, a departure and a track for each call. Immutable; `check` says whether it is valid.

    Attributes
    ----------
    trains
        Named tuples of `name` and `calls`, in the order of the instance.
    """

    trains: tuple[ScheduledTrain, ...]

    def __repr__(self) -> str:
        return f"<Schedule of {len(self.trains)} trains>"
