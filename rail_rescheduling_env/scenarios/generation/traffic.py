"""The trains of a generated line: which service asks to run when, and the plan that results."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

from ...model.least_times import arrival_gap
from ...model.records import Call, Direction
from .layout import LineLayout
from .plan_builder import PathRequest, PlanBuilder, TrackBookings
from .services import ServicePattern, draw_services
from .settings import LineSettings, draw_mostly_small, draw_number, draw_whole


class PlannedTrain(NamedTuple):
    """A train that has its path, and no name yet. Its times count from an arbitrary minute."""

    rank: int
    direction: Direction
    calls: tuple[Call, ...]


class _Habits(NamedTuple):
    """How the timetable of one line is made."""

    interval: float  # the mean minutes from one train of a direction to the next
    reserve: float
    dwells: list[int]  # at each station, in running order
    repeat_chance: float  # that a train is of the same service as the one before it
    regularity: float
    bunching: float


class _Slot(NamedTuple):
    """A train that is wanted, and the minute at which it would enter the line if it ran the whole way."""

    service: ServicePattern
    minute: float


def draw_traffic(settings: LineSettings, rng: Random, later_rng: Random, layout: LineLayout) -> list[PlannedTrain]:
    buffer = draw_whole(rng, settings.buffer)
    services = draw_services(settings, rng, layout)
    habits = _draw_habits(settings, rng, later_rng, layout)
    count = draw_mostly_small(rng, settings.trains)
    up_count = count // 2 if settings.two_way else 0
    bookings = TrackBookings(layout.rules)

    down = _DirectionOfTraffic(layout, services, habits, rng, later_rng)
    planned = down.plan(count - up_count, PlanBuilder(layout, buffer, bookings), opening=0)
    if up_count:
        up_layout = layout.seen_going_up()
        up_services = [service.run_backwards(layout) for service in services]
        up = _DirectionOfTraffic(up_layout, up_services, habits._replace(dwells=habits.dwells[::-1]), rng, later_rng)
        # Either direction may start first, and soon enough for the two to meet on the line.
        opening = later_rng.uniform(-0.7, 0.7) * sum(layout.sections)
        planned += up.plan(up_count, PlanBuilder(up_layout, buffer, bookings), opening)
    return planned


def _draw_habits(settings: LineSettings, rng: Random, later_rng: Random, layout: LineLayout) -> _Habits:
    interval = 60 / draw_number(rng, settings.density)
    reserve = draw_number(rng, settings.reserve)
    usual_dwell = draw_mostly_small(rng, settings.dwell)
    repeat_chance = rng.choice([0, 0, 0.3, 0.7])
    dwells = []
    for size in layout.sizes:
        extra_if_large = rng.randint(0, 2)
        dwells.append(usual_dwell + extra_if_large if size > 0.7 else usual_dwell)
    return _Habits(
        interval=interval,
        reserve=reserve,
        dwells=dwells,
        repeat_chance=repeat_chance,
        regularity=draw_number(later_rng, settings.regularity),
        bunching=draw_number(later_rng, settings.bunching),
    )


class _DirectionOfTraffic:
    """Draws what the trains of one direction ask for, and has each planned."""

    def __init__(
        self, layout: LineLayout, services: list[ServicePattern], habits: _Habits, rng: Random, later_rng: Random
    ) -> None:
        self._layout = layout
        self._services = services
        self._habits = habits
        self._rng = rng
        self._later_rng = later_rng
        self._usual_requests: dict[ServicePattern, PathRequest] = {}

    def plan(self, count: int, builder: PlanBuilder, opening: float) -> list[PlannedTrain]:
        sections = self._layout.sections
        dwells = self._habits.dwells
        slots = self._draw_slots(count)
        self._bunch(slots)
        self._repeat_hourly(slots)
        planned = []
        pushed_back = 0.0
        for service, minute in self._in_planning_order(slots):
            start = round(
                minute + opening + pushed_back + sum(sections[: service.first]) + sum(dwells[: service.first])
            )
            calls = builder.add(self._request(service), start)
            planned.append(PlannedTrain(rank=service.rank, direction=self._layout.direction, calls=calls))
            # A train that had to start much later than it asked shows that the line is full. Spread the rest out.
            pushed_back += 0.15 * max(0, calls[0].arrival - start - 3 * self._habits.interval)
        return planned

    def _draw_slots(self, count: int) -> list[_Slot]:
        shares = [service.share for service in self._services]
        wanted = self._rng.choices(self._services, shares, k=count)
        for number in range(1, count):
            follows_its_like = self._rng.random() < self._habits.repeat_chance
            if follows_its_like:
                wanted[number] = wanted[number - 1]
        minutes = [self._habits.interval * (number + self._rng.uniform(0, 0.7)) for number in range(count)]
        return list(map(_Slot, wanted, minutes))

    def _bunch(self, slots: list[_Slot]) -> None:
        """Move some trains up to about a headway behind the one before, which leaves wide gaps elsewhere."""
        headway = arrival_gap(self._layout.rules)
        for number in range(1, len(slots)):
            closes_up = self._later_rng.random() < self._habits.bunching
            if closes_up:
                gap = headway + self._later_rng.randint(-1, 2)
                slots[number] = slots[number]._replace(minute=slots[number - 1].minute + gap)

    def _repeat_hourly(self, slots: list[_Slot]) -> None:
        """Make some trains repeat the one of about an hour before, as in a clock-face timetable."""
        trains_an_hour = max(1, round(60 / self._habits.interval))
        period = round(trains_an_hour * self._habits.interval)
        for number in range(trains_an_hour, len(slots)):
            repeats = self._later_rng.random() < self._habits.regularity
            if repeats:
                hour_before = slots[number - trains_an_hour]
                slots[number] = hour_before._replace(minute=hour_before.minute + period)

    def _in_planning_order(self, slots: list[_Slot]) -> list[_Slot]:
        """A train is planned before the slower ones that it could catch up with, so that those wait for it."""
        top_rank = max(1, *(service.rank for service in self._services))
        lead_for_each_rank = (0.3 * sum(self._layout.sections) + sum(self._habits.dwells)) / top_rank
        return sorted(slots, key=lambda slot: slot.minute - lead_for_each_rank * slot.service.rank)

    def _request(self, service: ServicePattern) -> PathRequest:
        """Times of the train's own or, as often as the timetable is regular, those of its service's first train."""
        own = self._draw_request(service)
        usual = self._usual_requests.setdefault(service, own)
        is_regular = self._later_rng.random() < self._habits.regularity
        return usual if is_regular else own

    def _draw_request(self, service: ServicePattern) -> PathRequest:
        dwells: list[int] = []
        min_dwells: list[int | None] = []
        for station, stops in enumerate(service.stops, service.first):
            if stops:
                dwells.append(self._habits.dwells[station])
                min_dwells.append(self._draw_min_dwell(dwells[-1]))
            else:
                dwells.append(0)
                min_dwells.append(None)
        # Each run is rounded up or down at random, so that the reserve is right on average.
        runs = [int(min_run * (1 + self._habits.reserve) + self._rng.random()) for min_run in service.min_runs]
        sections = self._layout.sections
        return PathRequest(
            first=service.first,
            min_dwells=min_dwells,
            dwells=dwells,
            min_runs=list(service.min_runs),
            runs=runs,
            patience=round(12 + 0.5 * sum(sections) / len(sections)),
            extra_stops=2 + len(runs) // 8,
        )

    def _draw_min_dwell(self, dwell: int) -> int:
        if dwell <= 1:
            return dwell
        has_minute_to_spare = self._rng.random() < 0.4
        return dwell - 1 if has_minute_to_spare else dwell
