"""The time-distance diagram in a video's frame. Each train's line grows as the clock runs."""

import math

from ...model.clock import format_time
from ...model.instance import Instance
from ..content.disturbances import delay_label, disruption_label, known_end
from ..content.journeys import Journey
from ..content.layout import clock_ticks, spaced, station_positions
from ..content.names import shortened
from ..content.palette import (
    DISRUPTION_COLOURS,
    DISRUPTION_STRENGTH,
    GRID,
    HOLD_COLOUR,
    INK,
    MUTED,
    PLAN,
    legible,
    paler,
    train_classes,
)
from ..content.scene import Scene, TrainPlace
from ..content.window import Span
from .canvas import FROM_RIGHT, Canvas, PixelBox, Point, text_width

# Pixels
PADDING = 19  # above the first station and below the last
TEXT = 11
TRAIN_NAME_TEXT = 10
TURNAROUND_LEVEL = 3.5


class DiagramView:
    """Lines run on beyond the sides of the diagram. Whoever draws it covers `sides` afterwards."""

    def __init__(self, instance: Instance, area: PixelBox) -> None:
        self._instance = instance
        self._names = [shortened(station.name, 18) for station in instance.stations]
        widest_name = max(12, *(text_width(name, TEXT) for name in self._names))
        self._area = area._replace(left=area.left + widest_name + 7)
        length = area.bottom - area.top - 2 * PADDING
        self._ys = [area.top + PADDING + position * length for position in station_positions(instance)]
        self._colours = [train_class.colour for train_class in train_classes(instance)]
        self._scale = 1.0  # of the widths of lines
        self.window: Span = (0, 1)

    def sides(self, width: float) -> list[PixelBox]:
        area = self._area
        return [area._replace(left=0, right=area.left), area._replace(left=area.right, right=width)]

    def show_times(self, window: Span, scene: Scene) -> None:
        self.window = window
        count = sum(self._is_in_view(plan) for plan in scene.plan)
        self._scale = min(1.0, max(0.5, math.sqrt(40 / max(count, 1))))

    def draw_plan(self, canvas: Canvas, scene: Scene) -> None:
        area = self._area
        for y in self._ys:
            canvas.line([(area.left, y), (area.right, y)], GRID, 1)
        for minute in clock_ticks(*self.window, most_ticks=(area.right - area.left) / 56):
            x = self._x(minute)
            canvas.line([(x, area.top), (x, area.bottom)], GRID, 0.5)
            canvas.text((x, area.bottom + 11), format_time(minute), TEXT, MUTED)
        for plan in scene.plan:
            if self._is_in_view(plan):
                canvas.dashes(self._path(plan, math.inf), paler(PLAN, 0.8 * self._scale), self._scale)

    def name_stations(self, canvas: Canvas) -> None:
        for station in spaced(self._ys, TEXT + 1):
            canvas.text((self._area.left - 7, self._ys[station]), self._names[station], TEXT, anchor=FROM_RIGHT)

    def draw(self, canvas: Canvas, scene: Scene, places: list[TrainPlace]) -> None:
        x = self._x(scene.now)
        heads = {place.train: (x, place.between(self._ys)) for place in places}
        self._draw_disruptions(canvas, scene)
        self._draw_holds(canvas, scene)
        self._draw_turnarounds(canvas, scene)
        canvas.line([(x, self._area.top), (x, self._area.bottom)], MUTED, 1)
        self._draw_trains(canvas, scene, heads)
        self._draw_delays(canvas, scene)
        for train, head in heads.items():
            canvas.disc(head, 1.5 + 3 * self._scale, "white")
            canvas.disc(head, 0.5 + 3 * self._scale, self._colours[train])

        # The labels that come first have the first choice of room.
        self._label_disruptions(canvas, scene)
        self._label_delays(canvas, scene)
        self._name_trains(canvas, scene, heads)

    def _x(self, minute: float) -> float:
        first, last = self.window
        return self._area.left + (minute - first) / (last - first) * (self._area.right - self._area.left)

    def _point(self, minute: float, station: int) -> Point:
        return self._x(minute), self._ys[station]

    def _shows(self, start: float, end: float) -> bool:
        first, last = self.window
        return start <= last and end >= first

    def _is_in_view(self, journey: Journey) -> bool:
        return self._shows(journey.arrival[0], journey.departure[-1])

    def _path(self, journey: Journey, until: float) -> list[Point]:
        return [self._point(minute, station) for minute, station in journey.corners() if minute <= until]

    def _draw_disruptions(self, canvas: Canvas, scene: Scene) -> None:
        for mark in scene.known_disruptions():
            end = known_end(mark, scene.horizon)
            if self._shows(mark.start, end):
                box = self._box(mark.start, end, mark.section)
                canvas.tint(box, DISRUPTION_COLOURS[mark.kind], DISRUPTION_STRENGTH)

    def _box(self, start: float, end: float, section: int) -> PixelBox:
        """The part of a disruption's box that is in view."""
        first, last = self.window
        left, top = self._point(max(start, first), section)
        right, bottom = self._point(min(end, last), section + 1)
        return PixelBox(left=left, top=top, right=right, bottom=bottom)

    def _draw_holds(self, canvas: Canvas, scene: Scene) -> None:
        for hold in scene.holds:
            if hold.start < scene.now:
                band = [self._point(hold.start, hold.station), self._point(min(hold.end, scene.now), hold.station)]
                canvas.line(band, HOLD_COLOUR, 8 * self._scale)

    def _draw_turnarounds(self, canvas: Canvas, scene: Scene) -> None:
        for mark in scene.turnarounds:
            if mark.start > scene.now:
                continue
            start, y = self._point(mark.start, mark.station)
            end = self._x(min(mark.end, scene.now))
            beyond = y + mark.side * (2 + mark.level * TURNAROUND_LEVEL)
            bracket = [(start, y), (start, beyond), (end, beyond)]
            if mark.end <= scene.now:
                bracket.append((end, y))
            canvas.line(bracket, MUTED, self._scale)

    def _draw_trains(self, canvas: Canvas, scene: Scene, heads: dict[int, Point]) -> None:
        casing = paler(DISRUPTION_COLOURS["single_line"], 0.5)
        for train, journey in enumerate(scene.actual):
            if journey.arrival[0] > scene.now or not self._is_in_view(journey):
                continue
            path = self._path(journey, scene.now)
            if train in heads:
                path.append(heads[train])
            for call in journey.crossed:
                if journey.departure[call] < scene.now:
                    leaving = 2 * call + 1  # Each call has two corners.
                    canvas.line(path[leaving : leaving + 2], casing, 7 * self._scale)
            if scene.is_late(train):
                canvas.line(path, self._colours[train], 2.5 * self._scale)
            else:
                canvas.line(path, paler(self._colours[train], 2 / 3), 1.5 * self._scale)

    def _draw_delays(self, canvas: Canvas, scene: Scene) -> None:
        for mark in scene.known_delays():
            start = self._point(mark.start, mark.station)
            end = self._point(known_end(mark, scene.horizon), mark.station)
            canvas.line([start, end], INK, 2 + 2 * self._scale)
            canvas.disc(start, 1.5 + 2 * self._scale, INK)

    def _label_disruptions(self, canvas: Canvas, scene: Scene) -> None:
        """Before the box if there is room, where it hides none of the trains that the disruption holds up."""
        for mark in scene.known_disruptions():
            end = known_end(mark, scene.horizon)
            if not self._shows(mark.start, end):
                continue
            label = disruption_label(mark, scene.horizon)
            box = self._box(mark.start, end, mark.section)
            half = _label_width(label, TEXT) / 2 + 5
            y = box.centre[1]
            xs = [box.left - half, box.right + half, self._kept_inside(box.centre[0], half)]
            if mark.kind == "blockage" and box.right - box.left > 2 * half - 10:
                xs.reverse()  # Few trains run in its box.
            places = [(x, y + shift) for x in xs for shift in (0, 26, -26)]
            self._label(canvas, label, places, TEXT, DISRUPTION_COLOURS[mark.kind])

    def _label_delays(self, canvas: Canvas, scene: Scene) -> None:
        for mark in scene.known_delays():
            end = known_end(mark, scene.horizon)
            if self._shows(mark.start, end):
                label = delay_label(self._instance, mark, scene.horizon)
                middle, y = self._point((mark.start + end) / 2, mark.station)
                x = self._kept_inside(middle, _label_width(label, TEXT) / 2 + 3)
                self._label(canvas, label, [(x, y - 12), (x, y + 12)], TEXT, INK)

    def _name_trains(self, canvas: Canvas, scene: Scene, heads: dict[int, Point]) -> None:
        """A name travels ahead of its train, and stays on its line when it has gone. Late trains choose first."""
        finished = [train for train, journey in enumerate(scene.actual) if journey.departure[-1] + 1 <= scene.now]
        for train in [*sorted(heads, key=lambda train: (not scene.is_late(train), train)), *finished]:
            name = shortened(self._instance.trains[train].name, 8)
            width = _label_width(name, TRAIN_NAME_TEXT) + 5
            if train in heads:
                x, y = heads[train]
                places = [(x + 5 + (column + 0.5) * width, y) for column in range(2)]
                places.append((x - 5 - width / 2, y))
            else:
                places = self._middles_of_runs(scene.actual[train])
            self._label(canvas, name, places, TRAIN_NAME_TEXT, legible(self._colours[train]))

    def _middles_of_runs(self, journey: Journey) -> list[Point]:
        """The last run first."""
        if not self._is_in_view(journey):
            return []
        middles = []
        for call in reversed(range(len(journey.station) - 1)):
            (x0, y0), (x1, y1) = (self._point(*corner) for corner in journey.run_from(call))
            middles.append(((x0 + x1) / 2, (y0 + y1) / 2))
        return middles

    def _kept_inside(self, x: float, half_width: float) -> float:
        return min(max(x, self._area.left + half_width), self._area.right - half_width)

    def _label(self, canvas: Canvas, text: str, places: list[Point], size: float, colour: str) -> None:
        lines = text.split("\n")
        line_height = size + 1
        width = _label_width(text, size) + 3
        height = len(lines) * line_height
        place = canvas.take_room(places, width, height, within=self._area)
        if place is None:
            return
        box = PixelBox.around(place, width, height)
        canvas.box(box, "white", radius=3)
        for number, line in enumerate(lines):
            canvas.text((place[0], box.top + (number + 0.5) * line_height), line, size, colour, bold=True)


def _label_width(text: str, size: float) -> float:
    return max(text_width(line, size, bold=True) for line in text.split("\n"))
