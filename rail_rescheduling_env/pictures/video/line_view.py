"""The line from above in a video's frame: its tracks, its disruptions and the trains on it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ...model.instance import Instance
from ..content.journeys import NO_TRACK
from ..content.layout import HEADINGS, OPPOSITE, is_reserve, lanes_of, spread, station_positions
from ..content.names import shortened
from ..content.palette import DISRUPTION_COLOURS, HOLD_COLOUR, INK, MUTED, ink_on, paler, train_classes
from ..content.scene import Scene, TrainPlace
from .canvas import Canvas, PixelBox, text_width

# Pixels
END_ROOM = 36  # between the last station and the end of the rails
DEEPEST = 98  # all the lanes together
STATION_TEXT = 11
NAME_ROW = 13
TRAIN_TEXT = 9.5

RAIL_COLOUR = paler(MUTED, 0.5)


class LineView:
    """Down trains run from left to right. A lane is a row that holds a main line or station tracks."""

    def __init__(self, instance: Instance, *, left: float, right: float, bottom: float) -> None:
        self._instance = instance
        self._left = left
        self._right = right
        length = right - left - 2 * END_ROOM
        self._xs = [left + END_ROOM + position * length for position in station_positions(instance)]
        shortest = min((after - before for before, after in pairwise(self._xs)), default=length)
        self._half_track = min(20.0, 0.3 * shortest)
        self._throat = self._half_track / 2  # where a station's track joins the main line

        self._lanes = lanes_of(instance)
        self._pitch = min(14 if self._half_track >= 7 else 8, DEEPEST / self._lanes.rows)
        self._has_room_for_names = self._pitch >= 10
        self._lanes_top = bottom - self._lanes.rows * self._pitch
        self._colours = [train_class.colour for train_class in train_classes(instance)]

        self._names = [shortened(station.name, 18) for station in instance.stations]
        widest = max(text_width(name, STATION_TEXT) for name in self._names)
        self._name_rows = 1 if widest + 5 < shortest else 2
        self.top = self._lanes_top - self._name_rows * NAME_ROW - 2

    def draw_rails(self, canvas: Canvas) -> None:
        for station in range(len(self._xs)):
            self._draw_tracks(canvas, station)
            self._name_station(canvas, station)
        for direction, lane in self._lanes.main.items():
            y = self._y(lane)
            canvas.line([(self._left, y), (self._right, y)], MUTED, 1.5)
            tip = self._right if direction == "down" else self._left
            back = tip - 6 * HEADINGS[direction]
            canvas.line([(back, y - 4), (tip, y), (back, y + 4)], MUTED, 1.5)

    def draw(self, canvas: Canvas, scene: Scene, places: list[TrainPlace]) -> None:
        self._draw_disruptions(canvas, scene)
        rims = {hold.train: HOLD_COLOUR for hold in scene.holds if scene.is_on(hold)}
        rims.update({delay.train: INK for delay in scene.delays if scene.is_on(delay)})
        for train, marker in self._markers(scene, places):
            self._draw_train(canvas, train, marker, rims.get(train))

    def _y(self, lane: int) -> float:
        return self._lanes_top + (lane + 0.5) * self._pitch

    def _draw_tracks(self, canvas: Canvas, number: int) -> None:
        station = self._instance.stations[number]
        open_tracks = self._instance.open_tracks(station)
        start = self._xs[number] - self._half_track
        end = self._xs[number] + self._half_track
        for track, lane in zip(station.tracks, self._lanes.tracks[number], strict=True):
            y = self._y(lane)
            draw = canvas.dashes if is_reserve(station, track) else canvas.line
            for direction, main_lane in self._lanes.main.items():
                if track.serves(direction):
                    main_y = self._y(main_lane)
                    rail = [(start - self._throat, main_y), (start, y), (end, y), (end + self._throat, main_y)]
                    draw(rail, RAIL_COLOUR, 1)
            if track.name not in open_tracks:
                canvas.text((self._xs[number], y), "×", 14)

    def _name_station(self, canvas: Canvas, station: int) -> None:
        width = text_width(self._names[station], STATION_TEXT)
        x = min(max(self._xs[station], self._left + width / 2), self._right - width / 2)
        places = [(x, self._lanes_top - (row + 0.5) * NAME_ROW) for row in range(self._name_rows)]
        anywhere = PixelBox(-math.inf, -math.inf, math.inf, math.inf)
        place = canvas.take_room(places, width + 5, 1, within=anywhere)
        if place is not None:
            canvas.text(place, self._names[station], STATION_TEXT)

    def _draw_disruptions(self, canvas: Canvas, scene: Scene) -> None:
        """The track that a disruption lies on takes its colour, and has a cross if it is closed."""
        for mark in scene.disruptions:
            if not scene.is_on(mark) or mark.direction not in self._lanes.main:
                continue
            y = self._y(self._lanes.main[mark.direction])
            start = self._xs[mark.section] + self._half_track
            end = self._xs[mark.section + 1] - self._half_track
            colour = DISRUPTION_COLOURS[mark.kind]
            canvas.line([(start, y), (end, y)], colour, 4)
            if mark.kind != "speed_limit":
                middle = (start + end) / 2
                canvas.line([(middle - 5, y - 6), (middle + 5, y + 6)], colour, 2)
                canvas.line([(middle - 5, y + 6), (middle + 5, y - 6)], colour, 2)

    def _marker_name(self, train: int) -> str:
        return shortened(self._instance.trains[train].name, 7) if self._has_room_for_names else ""

    def _marker_length(self, train: int) -> float:
        if self._has_room_for_names:
            return max(15, text_width(self._marker_name(train), TRAIN_TEXT, bold=True) + 5)
        return min(max(1.5 * self._half_track, 6), 20)

    def _markers(self, scene: Scene, places: list[TrainPlace]) -> Iterator[tuple[int, PixelBox]]:
        """Each train's. A marker is far longer than a train, so those in one lane are spread until none overlap."""
        by_lane = defaultdict(list)
        for place in places:
            by_lane[self._lane_of(scene, place)].append((place.between(self._xs), place.train))
        height = min(max(self._pitch - 2, 5), 13)
        for lane, in_lane in by_lane.items():
            true_xs, trains = zip(*sorted(in_lane), strict=True)
            lengths = [self._marker_length(train) for train in trains]
            xs = spread(true_xs, [length + 1 for length in lengths])
            for train, x, length in zip(trains, xs, lengths, strict=True):
                yield train, PixelBox.around((x, self._y(lane)), length, height)

    def _lane_of(self, scene: Scene, place: TrainPlace) -> int:
        journey = scene.actual[place.train]
        track = journey.track[place.call]
        if not place.progress and track != NO_TRACK:
            return self._lanes.tracks[place.station][track]
        direction = self._instance.trains[place.train].direction
        own_line = self._lanes.main[direction]
        if place.progress and place.call in journey.crossed:
            return self._lanes.main.get(OPPOSITE[direction], own_line)  # A one-way line is drawn with one track.
        return own_line

    def _draw_train(self, canvas: Canvas, train: int, marker: PixelBox, rim: str | None) -> None:
        colour = self._colours[train]
        height = marker.bottom - marker.top
        canvas.box(marker.padded(2 if rim else 1), rim or "white", radius=min(5, height / 2))
        canvas.box(marker, colour, radius=min(3, height / 3))
        canvas.text(marker.centre, self._marker_name(train), TRAIN_TEXT, ink_on(colour), bold=True)
