"""Seeded, realistic lines."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from random import Random
from typing import Any, NamedTuple

from ..errors import InputError, unknown
from ..model import limits
from ..model.instance import Call, Instance, Rules, Station, Track, Train
from ..model.validation import require_whole
from .disturbances import SPLITS, Disturbances, require_split
from .planner import Planner, Request

Whole = int | tuple[int, int]
Number = float | tuple[float, float]

RESERVE_COST = 100
CLASS_LETTERS = "LRXHS"  # the first letter of a train's name, from the slowest class up

# Each setting's kind, least value and greatest value.
_ALLOWED: dict[str, tuple[type, float, float]] = {
    "trains": (Integral, 1, 2000),
    "stations": (Integral, 2, 200),
    "density": (Real, 0.5, 60),
    "section_minutes": (Real, 1, 120),
    "classes": (Integral, 1, len(CLASS_LETTERS)),
    "speed_ratio": (Real, 1, 4),
    "top_weight": (Integral, 1, limits.MAX_WEIGHT),
    "dwell": (Integral, 0, 30),
    "reserve": (Real, 0, 1),
    "tracks": (Integral, 1, limits.MAX_TRACKS),
    "part_way": (Real, 0, 1),
    "headway": (Integral, 1, 30),
    "supplement": (Integral, 0, 10),
    "track_clearance": (Integral, 1, 30),
    "buffer": (Integral, -2, 30),
}


class _Service(NamedTuple):
    """Trains of one class that share a stretch and a stopping pattern."""

    rank: int
    first: int
    stops: list[bool]
    min_runs: list[int]


@dataclass(frozen=True)
class LineGenerator:
    """Draws lines with train classes, stopping patterns, planned overtakes and trains that join and leave.

    Each setting is a value, or a range `(least, most)` from which each line draws its own. The defaults
    are the family `medium`.

    Attributes
    ----------
    trains, stations
        The size of the line.
    overtaking
        `"priority"`, `"any"`, or both in a tuple.
    density
        Trains an hour asked for. The plan has fewer where the line cannot carry them.
    section_minutes
        The slowest class's run from one station to the next. Sections differ within the range.
    classes, speed_ratio, top_weight
        The number of train classes, and the speed and weight of the fastest where the slowest has 1.
    dwell
        Minutes of an ordinary stop.
    reserve
        The share of a minimum run that the plan adds to it.
    tracks
        Tracks at a station, reserve tracks included. Stations differ within the range.
    part_way
        The share of trains that join late or leave early.
    headway, supplement, track_clearance
        The rules, in minutes. The three headways are within a minute of each other.
    buffer
        Minutes that the plan adds to the headways. Below 0, it has trains closer than they ask.
    disturbances
        How `scenario` draws delays and closures.
    name
        The start of each line's name.

    Examples
    --------
    >>> LineGenerator(trains=12, stations=5, overtaking="any").line(seed=0)
    <Instance 'line-train-0': 12 trains, 5 stations, 0 delays>
    """

    trains: Whole = (28, 32)
    stations: Whole = (11, 13)
    overtaking: str | tuple[str, ...] = ("priority", "any")
    density: Number = (6.5, 9.5)
    section_minutes: Number = (5, 22)
    classes: Whole = 3
    speed_ratio: Number = (1.0, 1.35)
    top_weight: Whole = 3
    dwell: Whole = (1, 3)
    reserve: Number = (0.05, 0.12)
    tracks: Whole = (1, 6)
    part_way: Number = (0.15, 0.35)
    headway: Whole = (3, 4)
    supplement: Whole = (1, 2)
    track_clearance: Whole = (1, 2)
    buffer: Whole = (0, 1)
    disturbances: Disturbances = field(default_factory=lambda: _disturbances((1, 4), 20))
    name: str = "line"

    def __post_init__(self) -> None:
        for name, (kind, least, most) in _ALLOWED.items():
            object.__setattr__(self, name, _checked(name, getattr(self, name), kind, least, most))
        if isinstance(self.overtaking, list):
            object.__setattr__(self, "overtaking", tuple(self.overtaking))
        for rule in self._overtaking_rules():
            if rule not in ("priority", "any"):
                raise unknown("overtaking rule", rule, ("priority", "any"))
        if not isinstance(self.disturbances, Disturbances):
            raise InputError(f"disturbances must be a Disturbances, not {self.disturbances!r:.60}")

    @classmethod
    def family(cls, name: str) -> LineGenerator:
        """The settings of `"medium"`, `"large"`, `"severe"`, or of `"mixed"` and `"short"`, which are for training."""
        if name not in FAMILIES:
            raise unknown("family of lines", name, FAMILIES)
        return FAMILIES[name]

    def line(self, seed: int, split: str = "train") -> Instance:
        """A line with no delays. The splits `"train"`, `"validation"` and `"test"` never share one."""
        require_whole("the seed", seed, 0, 2**64 - 1)
        require_split(split)
        rng = Random(f"{self.name} {split} {seed}")
        rules = self._rules(rng)
        sections = self._sections(rng)
        # Every train stops at a station of size 1, and only the slowest at one of size 0.
        sizes = [1.0, *(rng.random() for _ in sections[1:]), 1.0]
        stations = self._stations(rng, sections, sizes)
        planned = self._plan(rng, Planner(rules, stations, _whole(rng, self.buffer)), sections, sizes)
        # Each split has first minutes of its own, so that not even chance can repeat a line in another.
        opening = 300 + len(SPLITS) * rng.randrange(40) + SPLITS.index(split)
        first, last = min(calls[0].arrival for _, calls in planned), max(calls[-1].departure for _, calls in planned)
        if opening + last - first > limits.MAX_MINUTE:
            days = limits.MAX_MINUTE // (24 * 60)
            raise InputError(f"the plan would run for over {days} days: ask for fewer trains, or for a denser line")
        return Instance(f"{self.name}-{split}-{seed}", rules, stations, self._trains(rng, planned, opening))

    def scenario(self, seed: int, split: str = "train") -> Instance:
        """`line(seed, split)` with delays and closures drawn from `disturbances`."""
        line = self.line(seed, split)
        drawn = self.disturbances.draw(line, seed, split)
        return line.with_delays(drawn.delays, closed=drawn.closed)

    def _overtaking_rules(self) -> tuple[str, ...]:
        return self.overtaking if isinstance(self.overtaking, tuple) and self.overtaking else (str(self.overtaking),)

    def _rules(self, rng: Random) -> Rules:
        headway, (least, most) = _whole(rng, self.headway), _ends(self.headway)
        stop, start = sorted(_whole(rng, self.supplement) for _ in range(2))
        departure, following = max(least, headway - rng.randint(0, 1)), min(most, headway + rng.randint(0, 1))
        overtaking: Any = rng.choice(self._overtaking_rules())
        return Rules(headway, departure, following, start, stop, _whole(rng, self.track_clearance), overtaking)

    def _sections(self, rng: Random) -> list[float]:
        least, most = _ends(self.section_minutes)
        typical = least * (most / least) ** rng.uniform(0.1, 0.9)
        count = _mostly_small(rng, self.stations) - 1
        return [min(most, max(least, typical * rng.lognormvariate(0, 0.45))) for _ in range(count)]

    def _stations(self, rng: Random, sections: list[float], sizes: list[float]) -> tuple[Station, ...]:
        least, most = _ends(self.tracks)
        largest = rng.randint(min(most, max(least, 2)), most)
        km_a_minute, reserve_chance = rng.uniform(1.2, 3.5), rng.choice([0, 0.5, 0.9])
        stations = []
        for number, size in enumerate(sizes):
            count = round(2 + (largest - 2) * size**2 * rng.uniform(0.5, 1))
            count = min(largest, max(least, 1 if size < 0.6 and rng.random() < 0.25 else count))
            reserves = (count + 1) // 3 * (rng.random() < reserve_chance * (1 if count > 2 else 0.3))
            tracks = tuple(Track(str(n + 1), RESERVE_COST if n >= count - reserves else 1) for n in range(count))
            stations.append(Station(f"S{number + 1}", tracks, round(km_a_minute * sum(sections[:number]), 1)))
        return tuple(stations)

    def _services(self, rng: Random, sections: list[float], sizes: list[float]) -> list[tuple[_Service, float]]:
        """Each service with its share of the trains."""
        classes, ratio = _whole(rng, self.classes), _number(rng, self.speed_ratio)
        part_way, skipped, local_skips = _number(rng, self.part_way), rng.uniform(0.5, 0.9), rng.choice([0, 0, 0.3])
        services = []
        for rank in range(classes):
            level, share = rank / max(1, classes - 1), rng.uniform(0.6, 1.4)
            runs = [max(1, round(minutes / ratio**level)) for minutes in sections]
            for whole_line in (True, True, False, False):
                first, last = (0, len(sections)) if whole_line else _stretch(rng, sizes)
                smallest = local_skips + (skipped - local_skips) * level
                stops = [size + rng.uniform(-0.15, 0.15) >= smallest or not smallest for size in sizes]
                stops[first] = stops[last] = True
                service = _Service(rank, first, stops[first : last + 1], runs[first:last])
                services.append((service, share * (1 - part_way if whole_line else part_way)))
        return services

    def _plan(
        self, rng: Random, planner: Planner, sections: list[float], sizes: list[float]
    ) -> list[tuple[int, tuple[Call, ...]]]:
        """Each train's class and calls. The faster trains go in first, so the slower wait for them."""
        services, shares = zip(*self._services(rng, sections, sizes), strict=True)
        interval, reserve = 60 / _number(rng, self.density), _number(rng, self.reserve)
        dwell, flights = _mostly_small(rng, self.dwell), rng.choice([0, 0, 0.3, 0.7])
        dwells = [dwell + (size > 0.7) * rng.randint(0, 2) for size in sizes]
        patience = round(12 + 0.5 * sum(sections) / len(sections))
        wanted = rng.choices(services, shares, k=_mostly_small(rng, self.trains))
        for number in range(1, len(wanted)):
            if rng.random() < flights:  # Trains of one kind often run one behind the other.
                wanted[number] = wanted[number - 1]
        slots = [interval * (number + rng.uniform(0, 0.7)) for number in range(len(wanted))]
        # A train is planned before the slower ones that it could catch up with.
        lead = (0.3 * sum(sections) + sum(dwells)) / max(1, *(service.rank for service in services))
        planned, pushed = [], 0.0
        for service, slot in sorted(zip(wanted, slots, strict=True), key=lambda pair: pair[1] - lead * pair[0].rank):
            start = round(slot + pushed + sum(sections[: service.first]) + sum(dwells[: service.first]))
            calls = planner.add(_request(rng, service, dwells, reserve, patience), start)
            planned.append((service.rank, calls))
            pushed += 0.15 * max(0, calls[0].arrival - start - 3 * interval)  # A full line spreads the rest out.
        return planned

    def _trains(self, rng: Random, planned: list[tuple[int, tuple[Call, ...]]], opening: int) -> tuple[Train, ...]:
        planned.sort(key=lambda entry: entry[1][0].arrival)
        shift, top_rank = opening - planned[0][1][0].arrival, max(1, *(rank for rank, _ in planned))
        top_weight = _whole(rng, self.top_weight)
        return tuple(
            Train(
                f"{CLASS_LETTERS[rank]}{number}",
                rank + 1,
                math.floor(1.5 + (top_weight - 1) * rank / top_rank),
                tuple(Call(c.station, c.arrival + shift, c.departure + shift, *c[3:]) for c in calls),
            )
            for number, (rank, calls) in enumerate(planned, 1)
        )


def _stretch(rng: Random, sizes: list[float]) -> tuple[int, int]:
    """The ends of a service that joins or leaves, usually at a large station."""
    last = len(sizes) - 1
    if last < 2:
        return 0, last
    junction = max((rng.randint(1, last - 1) for _ in range(2)), key=sizes.__getitem__)
    return rng.choice([(0, junction), (junction, last), (junction, rng.randint(junction + 1, last))])


def _request(rng: Random, service: _Service, dwells: list[int], reserve: float, patience: int) -> Request:
    planned = [dwell * stops for dwell, stops in zip(dwells[service.first :], service.stops, strict=False)]
    min_dwells = [
        dwell - (dwell > 1 and rng.random() < 0.4) if stops else None
        for dwell, stops in zip(planned, service.stops, strict=True)
    ]
    runs = [int(run * (1 + reserve) + rng.random()) for run in service.min_runs]
    return Request(service.first, min_dwells, planned, service.min_runs, runs, patience, 2 + len(runs) // 8)


def _checked(name: str, value: Any, kind: type, least: float, most: float) -> Any:
    is_range = isinstance(value, tuple | list)
    ends = tuple(value) if is_range else (value, value)
    numbers = len(ends) == 2 and all(isinstance(end, kind) and not isinstance(end, bool) for end in ends)
    if not (numbers and least <= ends[0] <= ends[1] <= most):
        what = "a whole number" if kind is Integral else "a number"
        raise InputError(f"{name} must be {what} from {least} to {most}, or a range (least, most), not {value!r:.60}")
    plain = tuple(int(end) if isinstance(end, Integral) else float(end) for end in ends)
    return plain if is_range else plain[0]


def _ends(setting: Any) -> tuple[Any, Any]:
    return setting if isinstance(setting, tuple) else (setting, setting)


def _whole(rng: Random, setting: Whole) -> int:
    return rng.randint(*_ends(setting))


def _mostly_small(rng: Random, setting: Whole) -> int:
    """Even on a log scale, so that a wide range gives as many lines of 10 to 20 trains as of 30 to 60."""
    least, most = _ends(setting)
    return min(most, int((least + 1) * ((most + 2) / (least + 1)) ** rng.random()) - 1)


def _number(rng: Random, setting: Number) -> float:
    return rng.uniform(*_ends(setting))


def _disturbances(count: tuple[int, int], median: int) -> Disturbances:
    return Disturbances(count=count, median=median, closure_chance=0.1, estimate_noise=0.3)


FAMILIES = {
    "medium": LineGenerator(name="medium"),
    "large": LineGenerator(
        trains=(95, 105),
        stations=(19, 21),
        section_minutes=(4, 16),
        speed_ratio=(1.0, 1.25),
        dwell=(1, 2),
        disturbances=_disturbances((3, 6), 20),
        name="large",
    ),
    "severe": LineGenerator(
        trains=(290, 310),
        stations=(24, 26),
        density=(14, 17),
        section_minutes=(3, 8),
        speed_ratio=(1.0, 1.1),
        dwell=1,
        supplement=1,
        track_clearance=1,
        tracks=(2, 6),
        headway=2,
        buffer=0,
        disturbances=_disturbances((25, 35), 40),
        name="severe",
    ),
    "mixed": LineGenerator(
        trains=(8, 64),
        stations=(4, 24),
        density=(4, 14),
        section_minutes=(2, 60),
        classes=(2, 4),
        speed_ratio=(1, 2),
        top_weight=(1, 5),
        dwell=(0, 7),
        reserve=(0, 0.16),
        part_way=(0, 0.4),
        headway=(2, 5),
        supplement=(0, 3),
        track_clearance=(1, 3),
        buffer=(-1, 2),
        disturbances=_disturbances((1, 5), 20),
        name="mixed",
    ),
}
# Few trains of very different speeds on long sections, where one overtake decides much.
FAMILIES["short"] = replace(
    FAMILIES["mixed"],
    trains=(8, 16),
    stations=(4, 9),
    density=(3, 9),
    section_minutes=(10, 60),
    speed_ratio=(1.1, 2.2),
    dwell=(1, 9),
    tracks=(1, 4),
    name="short",
)
