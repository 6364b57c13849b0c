"""The rows of a picture of track occupancy: one for each track, and between stations one for each disruption."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from ...errors import InputError, unknown
from ...model.instance import Instance
from ..content.disturbances import DisruptionMark, disruption_label, disruption_marks
from ..content.names import shortened, track_label
from ..content.palette import DISRUPTION_COLOURS, MUTED, PLAN, WASH
from ..content.window import Span
from .labels import LEFT, RIGHT, Labels, Spot
from .legends import LegendEntry
from .style import literal
from .ticks import name_axis
from .time_distance import disruption_look

# In rows
STATION_GAP = 0.5
HALF_BAR = 0.3

CLOSED_LOOK: dict[str, Any] = {"facecolor": "none", "edgecolor": PLAN, "hatch": "/////", "linewidth": 0}


class OccupancyRows(NamedTuple):
    """Stations and tracks are indices. Rows count from the top."""

    tracks: dict[int, list[float]]  # by station shown, the row of each of its tracks
    disruptions: list[tuple[DisruptionMark, float]]
    height: float  # of all, in rows


def occupancy_rows(instance: Instance, names: Sequence[str] | None, window: Span) -> OccupancyRows:
    """A disruption has a row if its window is in view and a station at either end of it is shown."""
    shown = _chosen_stations(instance, names)
    first, last = window
    in_view = [mark for mark in disruption_marks(instance) if mark.start < last and mark.end > first]
    tracks = {}
    disruptions = []
    row = 0.0
    for number, station in enumerate(instance.stations):
        if number in shown:
            tracks[number] = [row + track for track in range(len(station.tracks))]
            row += len(station.tracks) + STATION_GAP
        if number in shown or number + 1 in shown:
            for mark in in_view:
                if mark.section == number:
                    disruptions.append((mark, row))
                    row += 1 + STATION_GAP
    return OccupancyRows(tracks=tracks, disruptions=disruptions, height=max(row, 1))


def _chosen_stations(instance: Instance, names: Sequence[str] | None) -> set[int]:
    with_tracks = {station.name: number for number, station in enumerate(instance.stations) if station.tracks}
    if names is None:
        return set(with_tracks.values())
    wanted = [names] if isinstance(names, str) else list(names)
    known = [station.name for station in instance.stations]
    for name in wanted:
        if name not in known:
            raise unknown("station", name, known)
        if name not in with_tracks:
            raise InputError(f"station {name!r} has no tracks to show")
    return {with_tracks[name] for name in wanted}


def draw_tracks(ax: Axes, instance: Instance, rows: OccupancyRows, size: float) -> list[LegendEntry]:
    """Stations are named on the left, and tracks on the right."""
    edge = 0.5 + STATION_GAP / 2
    ax.set_ylim(rows.height - edge, -edge)
    any_closed = False
    for count, (number, track_rows) in enumerate(rows.tracks.items()):
        station = instance.stations[number]
        if count % 2 == 0:
            ax.axhspan(track_rows[0] - edge, track_rows[-1] + edge, color=WASH, linewidth=0, zorder=0)
        ax.hlines(track_rows, 0, 1, transform=ax.get_yaxis_transform(), color="#D3D7DC", linewidth=0.4, zorder=1)
        open_tracks = instance.open_tracks(station)
        for track, row in zip(station.tracks, track_rows, strict=True):
            _name_row(ax, row, track_label(instance, station, track), size, MUTED)
            if track.name not in open_tracks:
                ax.axhspan(row - HALF_BAR, row + HALF_BAR, **CLOSED_LOOK)
                any_closed = True

    middles = [(track_rows[0] + track_rows[-1]) / 2 for track_rows in rows.tracks.values()]
    name_axis(ax, middles, [instance.stations[number].name for number in rows.tracks])
    return [(Patch(**CLOSED_LOOK), "Closed")] if any_closed else []


def draw_disruptions(ax: Axes, instance: Instance, rows: OccupancyRows, labels: Labels, size: float) -> None:
    first, last = ax.get_xlim()
    for mark, row in rows.disruptions:
        box = Rectangle((mark.start, row - 0.5), mark.end - mark.start, 1, **disruption_look(mark.kind))
        box.set(gid=mark.kind, zorder=2)
        ax.add_artist(box)
        colour = DISRUPTION_COLOURS[mark.kind]
        ends = [shortened(station.name, 10) for station in instance.stations[mark.section : mark.section + 2]]
        _name_row(ax, row, "–".join(ends), size, colour)

        start = max(mark.start, first)
        end = min(mark.end, last)
        inside = Spot(((start + end) / 2, row), clearance=end - start, ink=colour)
        spots = [inside, Spot((end, row), RIGHT), Spot((start, row), LEFT)]
        label = disruption_label(mark).replace("\n", ": ")
        labels.add(label, spots, insist=True, color=colour, fontsize=size, fontweight="bold")


def _name_row(ax: Axes, row: float, name: str, size: float, colour: str) -> None:
    ax.annotate(
        name,
        (1, row),
        xycoords=ax.get_yaxis_transform(),
        xytext=(3, 0),
        textcoords="offset points",
        va="center",
        fontsize=size,
        color=colour,
        **literal(name),
    )
