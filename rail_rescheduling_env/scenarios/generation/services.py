"""The kinds of train on a generated line: how fast each is, where it runs and where it stops."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

from .layout import LineLayout
from .settings import LineSettings, draw_number, draw_whole


class ServicePattern(NamedTuple):
    """Trains of one class that share a stretch and a stopping pattern."""

    rank: int  # of its class, from 0 for the slowest
    first: int  # the station at which it enters the line, counted in its direction
    stops: tuple[bool, ...]  # for each call
    min_runs: tuple[int, ...]  # for each call but the last
    share: float  # of the line's trains, as a weight

    def run_backwards(self, layout: LineLayout) -> ServicePattern:
        """The same service in the other direction."""
        return self._replace(
            first=len(layout.stations) - self.first - len(self.stops),
            stops=self.stops[::-1],
            min_runs=self.min_runs[::-1],
        )


def draw_services(settings: LineSettings, rng: Random, layout: LineLayout) -> list[ServicePattern]:
    """Each class has two services over the whole line, and two over a part of it."""
    classes = draw_whole(rng, settings.classes)
    speed_ratio = draw_number(rng, settings.speed_ratio)
    part_way = draw_number(rng, settings.part_way)
    # A class stops at the stations of at least a certain size.
    size_for_fastest = rng.uniform(0.5, 0.9)
    size_for_slowest = rng.choice([0, 0, 0.3])
    services = []
    for rank in range(classes):
        level = rank / max(1, classes - 1)  # 0 for the slowest class and 1 for the fastest
        least_size = size_for_slowest + (size_for_fastest - size_for_slowest) * level
        min_runs = [max(1, round(minutes / speed_ratio**level)) for minutes in layout.sections]
        class_share = rng.uniform(0.6, 1.4)
        for whole_line in (True, True, False, False):
            if whole_line:
                stretch = (0, len(layout.sections))
                share = class_share * (1 - part_way)
            else:
                stretch = _draw_stretch(rng, layout.sizes)
                share = class_share * part_way
            first, last = stretch
            stops = _draw_stops(rng, layout.sizes, least_size)
            service = ServicePattern(
                rank=rank,
                first=first,
                stops=(True, *stops[first + 1 : last], True),
                min_runs=tuple(min_runs[first:last]),
                share=share,
            )
            services.append(service)
    return services


def _draw_stretch(rng: Random, sizes: list[float]) -> tuple[int, int]:
    """The first and last station of a service that joins or leaves, usually at a large station."""
    last = len(sizes) - 1
    if last < 2:
        return 0, last
    candidates = [rng.randint(1, last - 1) for _ in range(2)]
    junction = max(candidates, key=lambda station: sizes[station])
    further_on = rng.randint(junction + 1, last)
    return rng.choice([(0, junction), (junction, last), (junction, further_on)])


def _draw_stops(rng: Random, sizes: list[float], least_size: float) -> list[bool]:
    """Services of one class differ at the stations that are only just large enough."""
    seeming_sizes = [size + rng.uniform(-0.15, 0.15) for size in sizes]
    return [least_size == 0 or size >= least_size for size in seeming_sizes]
