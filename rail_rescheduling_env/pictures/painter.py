"""One frame of a video: the diagram so far, above the line with its tracks and trains."""

import math

from PIL import Image

from ..model.clock import format_time
from ..model.instance import Instance
from .canvas import Canvas, Point, fitted, paler, text_width
from .layout import (
    GRID,
    HOLD,
    INK,
    MUTED,
    PLAN,
    clock_step,
    is_reserve,
    shortened,
    spaced,
    station_positions,
    train_classes,
)
from .marks import Hold
from .scene import NO_TRACK, Journey, Place, Scene

WIDTH, HEIGHT = 704, 528  # multiples of 16, as video codecs like
MARGIN = 14
TOP, BOTTOM = 62, 362  # of the diagram
NAMES, MAIN_LINE, DEPTH = 408, 426, 64  # of the schematic: its names, its main line, and the room for tracks
CAPTION = 511


class Painter:
    """Draws the scenes of one line. What does not move is drawn once for each window of time."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._names = [shortened(station.name, 18) for station in instance.stations]
        self._left = MARGIN + 7 + max(12, *(text_width(name, 11) for name in self._names))
        self._right = WIDTH - MARGIN - 8
        positions = station_positions(instance)
        self._ys = [TOP + 20 + position * (BOTTOM - TOP - 32) for position in positions]
        self._xs = [MARGIN + 34 + position * (WIDTH - 2 * MARGIN - 72) for position in positions]
        self._half = min([20.0, *(0.3 * (b - a) for a, b in zip(self._xs, self._xs[1:], strict=False))])
        self._pitch = min(15 if self._half >= 9 else 8, DEPTH / max(1, *(len(s.tracks) for s in instance.stations)))
        self._classes = train_classes(instance)
        self._colours = [self._classes[train.priority].colour for train in instance.trains]
        self._window = (0.0, 0.0)
        self._background = Canvas.blank(WIDTH, HEIGHT)

    def paint(
        self, scene: Scene, window: tuple[float, float], title: str, caption: str, holds: list[Hold]
    ) -> Image.Image:
        if window != self._window:
            self._window = window
            self._draw_background(scene)
        canvas, places = self._background.copy(), scene.places()
        self._draw_diagram(canvas, scene, places, holds)
        for outside in ((0, TOP, self._left, BOTTOM), (self._right, TOP, WIDTH, BOTTOM)):
            canvas.restore(self._background, outside)
        held = {hold.train for hold in holds if hold.start <= scene.now < hold.end}
        delayed = {delay.train for delay in scene.delays if delay.start <= scene.now < delay.start + delay.minutes}
        for place, x in reversed(self._queued(scene, places)):
            self._draw_train(canvas, scene, place, x, INK if place.train in delayed else HOLD * (place.train in held))
        canvas.text((MARGIN, 21), fitted(title, 15, WIDTH - 290, bold=True), 15, anchor="lm", bold=True)
        canvas.text((WIDTH - 92, 21), f"Z1 so far {scene.z1():,}", 14, anchor="rm")
        canvas.text((WIDTH - MARGIN, 21), format_time(int(scene.now)), 17, anchor="rm", bold=True)
        canvas.text((MARGIN, CAPTION), fitted(caption, 13, WIDTH - 2 * MARGIN), 13, anchor="lm")
        return canvas.finished()

    def _point(self, minute: float, station: int) -> Point:
        first, last = self._window
        return self._left + (minute - first) / (last - first) * (self._right - self._left), self._ys[station]

    def _path(self, journey: Journey, until: float) -> list[Point]:
        """The journey up to a minute, without the sections that are out of view."""
        points, arrivals = [], journey.arrival
        for call, (arrival, departure) in enumerate(zip(arrivals, journey.departure, strict=True)):
            if arrival > until:
                break
            if (arrivals[call + 1] if call + 1 < len(arrivals) else departure) >= self._window[0]:
                points += [self._point(minute, journey.first + call) for minute in (arrival, min(departure, until))]
            if departure > self._window[1]:
                break
        return points

    def _draw_background(self, scene: Scene) -> None:
        canvas, (first, last) = Canvas.blank(WIDTH, HEIGHT), self._window
        shown = [plan for plan in scene.plan if plan.arrival[0] <= last and plan.departure[-1] >= first]
        self._scale = min(1.0, max(0.5, math.sqrt(40 / max(len(shown), 1))))  # Thinner lines for more trains.
        for y in self._ys:
            canvas.line([(self._left, y), (self._right, y)], GRID, 1)
        step = clock_step(last - first, (self._right - self._left) / 56)
        for minute in range(math.ceil(first / step) * step, int(last) + 1, step):
            x = self._point(minute, 0)[0]
            canvas.line([(x, TOP), (x, BOTTOM)], GRID, 0.5)
            canvas.text((x, BOTTOM + 11), format_time(minute), 11, MUTED)
        for plan in shown:
            canvas.dashes(self._path(plan, math.inf), paler(PLAN, self._scale), self._scale)
        for left, right in ((0, self._left), (self._right, WIDTH)):
            canvas.box(((left + right) / 2, (TOP + BOTTOM) / 2), right - left, BOTTOM - TOP, "white")
        for s in spaced(self._ys, 12):
            canvas.text((self._left - 7, self._ys[s]), self._names[s], 11, anchor="rm")
        self._draw_legend(canvas)
        self._draw_rails(canvas)
        self._background = canvas

    def _draw_legend(self, canvas: Canvas) -> None:
        keys = [(kind.label, kind.colour, 2.5) for kind in dict.fromkeys(self._classes.values())]
        keys += [("Plan", PLAN, 1), ("Primary delay", INK, 4), ("Hold", HOLD, 7)]
        size = 11 if len(keys) <= 7 else 8.5
        x = float(MARGIN)
        for label, colour, width in keys:
            (canvas.dashes if colour == PLAN else canvas.line)([(x, 47), (x + 1.3 * size, 47)], colour, width)
            canvas.text((x + 1.7 * size, 47), label, size, MUTED, anchor="lm")
            x += 2.9 * size + text_width(label, size)

    def _draw_rails(self, canvas: Canvas) -> None:
        half, count = self._half, len(self._xs)
        for s in range(count):
            station, x = self.instance.stations[s], self._xs[s]
            usable = self.instance.open_tracks(station)
            for n, track in enumerate(station.tracks):
                y = self._track_y(n)
                rail = [(x - 1.5 * half, MAIN_LINE), (x - half, y), (x + half, y), (x + 1.5 * half, MAIN_LINE)]
                (canvas.dashes if is_reserve(station, track) else canvas.line)(rail, paler(MUTED, 0.55), 1)
                if track.name not in usable:
                    canvas.text((x, y), "×", 14)
            canvas.line([(x, MAIN_LINE - 4), (x, MAIN_LINE)], MUTED, 1)
            width = text_width(self._names[s], 11)
            across = min(max(x, width / 2 + 4), WIDTH - width / 2 - 4)
            for row in (NAMES, NAMES - 13):
                if canvas.claim((across, row), width + 5, 1):
                    canvas.text((across, row), self._names[s], 11)
                    break
        end = WIDTH - MARGIN
        canvas.line([(MARGIN, MAIN_LINE), (end, MAIN_LINE)], MUTED, 1.5)
        canvas.line([(end - 6, MAIN_LINE - 4), (end, MAIN_LINE), (end - 6, MAIN_LINE + 4)], MUTED, 1.5)

    def _track_y(self, track: int) -> float:
        return MAIN_LINE + (track + 1) * self._pitch

    def _draw_diagram(self, canvas: Canvas, scene: Scene, places: list[Place], holds: list[Hold]) -> None:
        now, scale, x = scene.now, self._scale, self._point(scene.now, 0)[0]
        for hold in holds:
            if hold.start < now and hold.end > self._window[0]:
                ends = [self._point(minute, hold.station) for minute in (hold.start, min(hold.end, now))]
                canvas.line(ends, HOLD, 8 * scale)
        canvas.line([(x, TOP), (x, BOTTOM)], MUTED, 1)
        heads = {place.train: (x, _between(self._ys, place)) for place in places}
        for t, (plan, actual) in enumerate(zip(scene.plan, scene.actual, strict=True)):
            if actual.arrival[0] <= now and actual.departure[-1] >= self._window[0]:
                times = zip((*plan.arrival, *plan.departure), (*actual.arrival, *actual.departure), strict=True)
                late = any(planned < min(minute, now) for planned, minute in times)
                path = self._path(actual, now) + ([heads[t]] if t in heads else [])
                canvas.line(path, paler(self._colours[t], 1 if late else 0.6), (2.5 if late else 1.5) * scale)
        labels = self._draw_delays(canvas, scene)
        for t, head in heads.items():
            canvas.disc(head, 1.5 + 3.5 * scale, "white")
            canvas.disc(head, 0.5 + 3.5 * scale, self._colours[t])
        for middle, width, label in labels:
            canvas.box(middle, width, 12, "white", 3)
            canvas.text(middle, label, 11, bold=True)

    def _draw_delays(self, canvas: Canvas, scene: Scene) -> list[tuple[Point, float, str]]:
        """Returns the labels that found room, which go on top of the trains."""
        labels = []
        for delay, end, label in scene.known_delays():
            (start, y), (stop, _) = self._point(delay.start, delay.station), self._point(end, delay.station)
            if stop < self._left or start > self._right:
                continue
            canvas.line([(start, y), (stop, y)], INK, 2 + 2 * self._scale)
            canvas.disc((start, y), 1.5 + 2 * self._scale, INK)
            width = text_width(label, 11, bold=True) + 4
            middle = (min(max((start + stop) / 2, self._left + width / 2), self._right - width / 2), y - 12)
            if canvas.claim(middle, width, 13):
                labels.append((middle, width, label))
        return labels

    def _marker(self, train: int) -> tuple[str, float]:
        """A train's name in the schematic, if there is room for it, and its length there."""
        name = shortened(self.instance.trains[train].name, 7) if self._pitch >= 10 and self._half >= 9 else ""
        return name, max(15, text_width(name, 9.5, bold=True) + 6) if name else min(max(1.5 * self._half, 6), 20)

    def _queued(self, scene: Scene, places: list[Place]) -> list[tuple[Place, float]]:
        """Markers are longer than trains, so each is kept behind the one ahead, and off a track that is taken."""
        taken = {(p.station, scene.actual[p.train].track[p.call]) for p in places if not p.progress}
        tails = {station - 1: self._xs[station] - 10 for station, track in taken if track == NO_TRACK}  # by section
        queued = []
        for place in places:
            x, half = _between(self._xs, place), self._marker(place.train)[1] / 2
            if place.progress:
                track = scene.actual[place.train].track[place.call + 1]
                if track != NO_TRACK and (place.station + 1, track) in taken and not scene.online:
                    x = min(x, self._xs[place.station + 1] - 1.5 * self._half)
                passed = scene.actual[place.train].track[place.call] == NO_TRACK
                rearmost = self._xs[place.station] - passed * self._half
                x = max(min(x, tails.get(place.station, math.inf) - half), rearmost)
                tails[place.station] = x - half - 1
            queued.append((place, x))
        return queued

    def _draw_train(self, canvas: Canvas, scene: Scene, place: Place, x: float, rim: str) -> None:
        """A train slides between the main line and its track along the station's throat."""
        y = float(MAIN_LINE)
        for ahead in (0, 1) if place.progress and not scene.online else (0,):
            track = scene.actual[place.train].track[place.call + ahead]
            if track != NO_TRACK:
                share = min(max(3 - 2 * abs(x - self._xs[place.station + ahead]) / self._half, 0), 1)
                y += share * (self._track_y(track) - MAIN_LINE)
        name, width = self._marker(place.train)
        height = min(max(self._pitch - 2, 5), 13)
        edge = 4 if rim else 2
        canvas.box((x, y), width + edge, height + edge, rim or "white", min(5, height / 2))
        canvas.box((x, y), width, height, self._colours[place.train], min(3, height / 3))
        canvas.text((x, y), name, 9.5, "white", bold=True)


def _between(stations: list[float], place: Place) -> float:
    here = stations[place.station]
    return here + place.progress * (stations[place.station + 1] - here) if place.progress else here
