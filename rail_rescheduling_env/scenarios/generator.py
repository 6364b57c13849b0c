"""Seeded, realistic lines, and the named families of them. The steps are in `generation`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random

from ..errors import unknown
from ..model.instance import Instance
from ..model.validation import require_whole
from .disturbances import SPLITS, require_split
from .generation.layout import draw_layout
from .generation.settings import LineSettings, usual_disturbances
from .generation.traffic import draw_traffic
from .generation.trains import named_trains, with_turnarounds

EARLIEST_START = 5 * 60


@dataclass(frozen=True)
class LineGenerator(LineSettings):
    """Draws lines with train classes, stopping patterns, planned overtakes and trains that join and leave.

    Each setting is a value, or a range `(least, most)` from which each line draws its own. The defaults
    are the family `medium`.

    Attributes
    ----------
    trains, stations
        The size of the line. On a two-way line, half of the trains run each way.
    overtaking
        `"priority"`, `"any"`, or both in a tuple.
    density
        Trains an hour asked for, in each direction. The plan has fewer where the line cannot carry them.
    section_minutes
        The slowest class's run from one station to the next. Sections differ within the range.
    classes, speed_ratio, top_weight
        The number of train classes, and the speed and weight of the fastest where the slowest has 1.
    dwell
        Minutes of an ordinary stop.
    reserve
        The share of a minimum run that the plan adds to it.
    tracks
        Tracks that one direction may use at a station, reserve tracks included. Stations differ within the range.
    part_way
        The share of trains that join late or leave early.
    headway, supplement, track_clearance
        The rules, in minutes. The three headways are within a minute of each other.
    buffer
        Minutes that the plan adds to the headways. Below 0, it has trains closer than they ask.
    disturbances
        How `scenario` draws delays, closures and disruptions.
    name
        The start of each line's name.
    regularity
        The share of trains that repeat the train of an hour before, and that keep their service's usual times.
    bunching
        The share of trains that follow the one before at about the headway, which leaves wide gaps elsewhere.
    two_way
        Whether trains run in both directions. The next three settings apply only if they do.
    shared_tracks
        The share of stations whose last track serves both directions, of those that have two tracks or more.
    turnarounds, turnaround_minutes
        The chance that a train is formed from one that has ended at its first station, if one is ready, and the
        least minutes that this takes.

    Examples
    --------
    >>> LineGenerator(trains=12, stations=5, overtaking="any").line(seed=0)
    <Instance 'line-train-0': 12 trains, 5 stations, 0 delays>
    """

    @classmethod
    def family(cls, name: str) -> LineGenerator:
        """The settings of a named family of lines.

        The suites `"medium"`, `"large"`, `"severe"`, `"blocked"` and `"two-way"` are drawn from the families of those
        names. `"mixed"`, `"short"`, `"short-two-way"` and `"corridor"` are only for training.
        """
        if name not in FAMILIES:
            raise unknown("family of lines", name, FAMILIES)
        return FAMILIES[name]

    def line(self, seed: int, split: str = "train") -> Instance:
        """A line with no delays. The splits `"train"`, `"validation"` and `"test"` never share one."""
        require_whole("the seed", seed, 0, 2**64 - 1)
        require_split(split)
        rng = Random(f"{self.name} {split} {seed}")
        later_rng = Random(f"{self.name} {split} {seed} later")
        layout = draw_layout(self, rng, later_rng)
        planned = draw_traffic(self, rng, later_rng, layout)
        # Each split has first minutes of its own, so that not even chance can repeat a line in another.
        first_minute = EARLIEST_START + len(SPLITS) * rng.randrange(40) + SPLITS.index(split)
        trains = named_trains(self, rng, planned, first_minute)
        if self.two_way:
            trains = with_turnarounds(self, later_rng, trains)
        return Instance(f"{self.name}-{split}-{seed}", layout.rules, tuple(layout.stations), tuple(trains))

    def scenario(self, seed: int, split: str = "train") -> Instance:
        """`line(seed, split)` with delays, closures and disruptions drawn from `disturbances`."""
        line = self.line(seed, split)
        drawn = self.disturbances.draw(line, seed, split)
        return line.with_delays(drawn.delays, closed=drawn.closed, disruptions=drawn.disruptions)


FAMILIES = {
    "medium": LineGenerator(name="medium"),
    "large": LineGenerator(
        trains=(95, 105),
        stations=(19, 21),
        section_minutes=(4, 16),
        speed_ratio=(1.0, 1.25),
        dwell=(1, 2),
        disturbances=usual_disturbances(count=(3, 6), median=20),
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
        disturbances=usual_disturbances(count=(25, 35), median=40),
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
        disturbances=usual_disturbances(count=(1, 5), median=20),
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
FAMILIES["short-two-way"] = replace(FAMILIES["short"], trains=(12, 28), two_way=True, name="short-two-way")
# Busy lines, on which a blockage builds a long queue.
FAMILIES["blocked"] = LineGenerator(
    trains=(30, 100),
    stations=(6, 16),
    density=(6, 11),
    section_minutes=(4, 18),
    speed_ratio=(1.0, 1.3),
    dwell=(1, 2),
    regularity=(0, 0.8),
    disturbances=usual_disturbances(count=(0, 2), blockages=(1, 2), speed_limits=(0, 1), longest_disruption=120),
    name="blocked",
)
# Short enough for trains to turn round while others still run, and with few tracks, so that the shared ones are wanted.
FAMILIES["two-way"] = LineGenerator(
    trains=(20, 48),
    stations=(5, 10),
    density=(3.5, 7),
    section_minutes=(5, 16),
    classes=(2, 3),
    tracks=(2, 4),
    part_way=(0.05, 0.3),
    regularity=(0, 0.8),
    two_way=True,
    disturbances=usual_disturbances(
        count=(1, 3), blockages=(0, 1), speed_limits=(0, 1), single_lines=(0, 2), longest_disruption=120
    ),
    name="two-way",
)
# Shaped like a real high-speed line: trains of one speed that differ in their stops, in an hourly pattern with
# bunches and wide gaps, some of them planned closer than the headway.
FAMILIES["corridor"] = LineGenerator(
    trains=(15, 100),
    stations=(5, 14),
    density=(5, 11),
    section_minutes=(4, 16),
    classes=(2, 3),
    speed_ratio=(1.0, 1.08),
    top_weight=(1, 3),
    dwell=(0, 2),
    reserve=(0, 0.12),
    tracks=(2, 3),
    part_way=(0, 0.25),
    headway=(3, 4),
    supplement=(1, 3),
    track_clearance=1,
    buffer=(-2, 0),
    regularity=(0.7, 1),
    bunching=(0.2, 0.6),
    disturbances=usual_disturbances(count=(1, 5)),
    name="corridor",
)
