"""Rule 9: one train a track.

Stops are intervals of time. So where any stop may take any track, it is enough to *count*: tracks can be found if each
arrival meets fewer trains than there are tracks. Only where tracks differ does a stop have to *choose* one: for their
costs in Z2, or because the other direction may use some of them too.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .headways import PairOrder
from .problem import NEVER, PASS, CallKey, Ints, Problem, Timing, arrival_at, departure_from
from .program import FALSE
from .variables import Variables


class Occupation:
    """A schedule's stops, pool by pool in order of arrival. `pools` gives each place a number: those that are equal
    are counted together.

    `load` is the number of trains that hold a track of the pool once the stop has begun.
    """

    def __init__(self, problem: Problem, timing: Timing, pools: Ints) -> None:
        trains, places = np.nonzero(timing.tracks != PASS)
        offset = NEVER * pools[places]  # Lays the pools end to end on one time axis.
        begins = offset + timing.arrivals[trains, places]
        ends = offset + timing.departures[trains, places] + problem.instance.rules.track_clearance
        order = np.argsort(begins, kind="stable")
        self.trains = trains[order]
        self.places = places[order]
        self._begins = begins[order]
        self._ends = ends[order]
        have_ended = np.searchsorted(np.sort(ends), self._begins, side="right")
        self.load = np.arange(1, len(order) + 1) - have_ended

    def standing(self, stop: int) -> list[CallKey]:
        """The calls that hold a track once a stop has begun, its own last."""
        stops = [stop]
        other = stop
        while len(stops) < self.load[stop]:
            other -= 1
            if self._ends[other] > self._begins[stop]:
                stops.append(other)
        return [(int(self.trains[each]), int(self.places[each])) for each in reversed(stops)]


def crowds(problem: Problem, timing: Timing) -> Iterator[list[CallKey]]:
    """Each set of calls of one direction that stand together, and are more than the tracks open to them."""
    occupation = Occupation(problem, timing, pools=np.arange(len(problem.stations)))
    room = np.array([len(tracks) for tracks in problem.open_tracks])
    for stop in np.flatnonzero(occupation.load > room[occupation.places]).tolist():
        yield occupation.standing(stop)


def add_choice(model: Variables, train: int, place: int) -> None:
    """If the train stops, it uses exactly one track (rule 2)."""
    stops = model.stops[train][place]
    if stops == FALSE:
        return
    tracks = model.problem.track_costs(train, place)
    uses = {track: model.program.variable(("uses", train, place, track)) for track in tracks}
    model.program.equate([(-1, stops), *((1, use) for use in uses.values())], 0)
    model.uses[train, place] = uses


class _InTheWay(NamedTuple):
    train: int
    arrives_first: int
    leaves_first: int


class TrackRows:
    """Collects, pair by pair, who may be in the way of each stop. Then it adds the rows for each stop."""

    def __init__(self, model: Variables, counted: set[CallKey]) -> None:
        self._model = model
        self._counted = counted
        self._clearance = model.problem.instance.rules.track_clearance
        self._in_the_way: dict[CallKey, list[_InTheWay]] = defaultdict(list)

    def note(self, order: PairOrder) -> None:
        model = self._model
        leader, follower, _, ahead = order
        for place in model.problem.common_places(leader, follower):
            if FALSE in (ahead[place], model.stops[leader][place], model.stops[follower][place]):
                continue
            clears = model.latest[leader][departure_from(place)] + self._clearance
            if clears > model.earliest[follower][arrival_at(place)]:
                self._in_the_way[follower, place].append(_InTheWay(leader, ahead[place], ahead[place + 1]))

    @property
    def calls(self) -> list[CallKey]:
        return list(self._in_the_way)

    def add_rows(self, train: int, place: int) -> None:
        """For a stop, against the trains of its own direction."""
        model = self._model
        program = model.program
        others = self._in_the_way[train, place]
        room = len(model.problem.open_tracks[place])
        counts = (train, place) in self._counted and len(others) >= room
        stops = model.stops[train][place]
        met = []
        for other, arrives_first, leaves_first in others:
            both_choose = (train, place) in model.uses and (other, place) in model.uses
            if not (counts or both_choose):
                continue
            meets = program.variable(("meets", train, other, place)) if room > 1 else FALSE
            met.append((1, meets))
            in_turn = [arrives_first, model.stops[other][place], stops, ~meets]
            self._clear_first((other, place), (train, place), in_turn)
            program.require([(1, meets)], 1, when=[arrives_first, ~leaves_first, stops])  # implied by an overtake
            if both_choose:
                for uses in self._on_one_track((train, place), (other, place)):
                    program.forbid([meets, *uses])
        program.limit(met, room - 1)

    def add_opposing_rows(self, one: int, other: int) -> None:
        """For two trains that run opposite ways, wherever both choose a track."""
        model = self._model
        for place in model.problem.route[one]:
            call = one, place
            opposing = other, model.problem.opposite(place)
            if call not in model.uses or opposing not in model.uses:
                continue
            if self._surely_clears(call, opposing) or self._surely_clears(opposing, call):
                continue
            first = model.program.variable(("stands_first", one, other, place))
            for uses in self._on_one_track(call, opposing):
                self._clear_first(call, opposing, [first, *uses])
                self._clear_first(opposing, call, [~first, *uses])

    def _on_one_track(self, call: CallKey, other: CallKey) -> list[tuple[int, int]]:
        """For each track that both stops may use, the binaries that say that they do."""
        mine = self._model.uses[call]
        theirs = self._model.uses[other]
        return [(use, theirs[track]) for track, use in mine.items() if track in theirs]

    def _surely_clears(self, first: CallKey, second: CallKey) -> bool:
        leaves = self._model.latest[first[0]][departure_from(first[1])]
        return leaves + self._clearance <= self._model.earliest[second[0]][arrival_at(second[1])]

    def _clear_first(self, first: CallKey, second: CallKey, when: list[int]) -> None:
        leaves = first[0], departure_from(first[1])
        arrives = second[0], arrival_at(second[1])
        self._model.follows(leaves, arrives, self._clearance, when)
