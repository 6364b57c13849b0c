"""What the user has said about how to read the files."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import InputError
from ...formats.cells import tidy
from ...formats.columns import HEADER_ROWS, stated_columns
from ...formats.sheets import Sheet
from .running_days import ChosenDay

TRAIN_ROLES = ("train", "type", "priority", "weight", "days", "date", "valid_from", "valid_to", "block")
CALL_ROLES = ("station", "station_id", "arrival", "departure", "time", "sequence", "pass", "stops", "track")
TRACK_ROLES = ("tracks", "down_tracks", "up_tracks", "shared_tracks", "reserve_tracks")
ROLES = (*TRAIN_ROLES, *CALL_ROLES, "event", "km", *TRACK_ROLES)


@dataclass
class ReaderSettings:
    day: ChosenDay
    routes: list[str]
    sheets: list[str]
    columns: Mapping[str, str]  # a header for each of some roles
    ruler: str | None
    encoding: str | None
    _found: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.columns = {_role(role): tidy(str(header)) for role, header in self.columns.items()}

    def look_for_columns(self, sheets: list[Sheet]) -> None:
        """Note which stated headers these sheets have. Each may be meant for the timetable or the stations table."""
        for sheet in sheets:
            for row in sheet.rows[:HEADER_ROWS]:
                self._found.update(role for role, header in self.columns.items() if stated_columns(row, header))

    def require_columns_found(self) -> None:
        for role, header in self.columns.items():
            if header and role not in self._found:
                raise InputError(f"--column {role}={header}: no table has a column headed {header!r}")


def _role(text: str) -> str:
    role = str(text).strip().lower().replace("-", "_").replace(" ", "_")
    if role == "order":  # as the stations table calls it
        return "sequence"
    if role not in ROLES:
        raise InputError(f"--column: there is no role {text!r}; choose from {', '.join(ROLES)}")
    return role
