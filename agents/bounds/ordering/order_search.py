"""A bound that rises pass by pass: each pass looks for every schedule under a ceiling, and finds none, or the best."""

import math

import numpy as np

from ..relaxation import Relaxation
from ..traffic import Flags, Ints
from .agenda import NO_MOVE, agenda_for
from .moves import Search, extend_partials
from .partials import NOT_MOVED, partials_for
from .prospects import prospect_for
from .spacing import NOBODY, spacing_of
from .tariff import Tariff

MEMORY = 2**27  # bytes for partial schedules, and as many for the record of moves. Only what is used is ever touched.
GROWTH = 2.5  # the aim for the work of a pass over that of the one before


class OrderSearch:
    """For the traffic of a relaxation, with its tariff and that of the lanes alone."""

    def __init__(self, relaxation: Relaxation, tariff: Tariff, lane_tariff: Tariff) -> None:
        self.lower_bound = relaxation.lower_bound
        self.best: tuple[Ints, Flags] | None = None  # the times and stops of the best schedule found
        self.ended = False  # with the optimum, or for want of memory
        self.least_stop_cost: int | None = None  # of the schedules with the least knock-on, once that is proven
        self._search = _empty_search(relaxation, tariff, lane_tariff)
        self._progress = self._search.agenda.progress[0]
        self._passing = False
        self._rise = max(1.0, self.lower_bound / 200)  # of the ceiling, from one pass to the next
        self._last_work = 0

    def advance(self, to_beat: int, work: int) -> None:
        """Do about that much work. No ceiling is as high as `to_beat`."""
        progress = self._progress
        while work > 0 and not self.ended and self.lower_bound < to_beat:
            if not self._passing:
                self._begin_pass(self.lower_bound - 1 + round(self._rise))
            progress["ceiling"] = min(progress["ceiling"], to_beat - 1)
            done_before = int(progress["work"])
            extend_partials(self._search, work)
            work -= int(progress["work"]) - done_before
            if progress["best_move"] != NO_MOVE:
                self.best = self._read_back(int(progress["best_move"]))
            if progress["overflowed"]:
                self.ended = True
            elif progress["layer"] == len(self._search.agenda.first_in_layer):
                self._end_pass()

    def _begin_pass(self, ceiling: int) -> None:
        """Put the empty schedule on the agenda."""
        search = self._search
        partials = search.partials
        empty = len(search.choice)  # the first after the working space
        partials.knock_on[empty] = 0
        partials.stop_cost[empty] = 0
        partials.minute[empty] = 0
        partials.train[empty] = NOBODY
        partials.next_event[empty] = 2 * search.courses.first_place
        partials.worth[empty] = search.tariff.worth_from[:, 0]
        partials.room[empty] = search.tariff.pairs.limit
        partials.room_worth[empty] = search.tariff.pairs.limit @ search.tariff.pairs.price
        partials.trail[empty] = NOT_MOVED
        search.agenda.first_in_layer[0] = empty
        search.agenda.next_in_layer[empty] = 0
        search.agenda.dominated[empty] = False
        search.agenda.move_before[empty] = NO_MOVE
        search.agenda.progress[:] = 0
        self._progress["ceiling"] = ceiling
        self._progress["used"] = empty + 1
        self._progress["best_move"] = NO_MOVE
        self._passing = True

    def _end_pass(self) -> None:
        self._passing = False
        progress = self._progress
        # A schedule that was found may lie above the ceiling, if `to_beat` has lowered that since.
        if progress["best_move"] != NO_MOVE and progress["best_knock_on"] == progress["ceiling"]:
            self.lower_bound = int(progress["best_knock_on"])
            self.least_stop_cost = int(progress["best_stop_cost"])
            self.ended = True
            return
        self.lower_bound = max(self.lower_bound, int(progress["ceiling"]) + 1)
        work = int(progress["work"])
        growth = max(work / max(self._last_work, 1), 1.01)
        self._rise = max(1.0, self._rise * min(max(math.log(GROWTH) / math.log(growth), 0.5), 2.0))
        self._last_work = work

    def _read_back(self, move: int) -> tuple[Ints, Flags]:
        agenda = self._search.agenda
        trails = np.zeros_like(self._search.courses.earliest)
        while move != NO_MOVE:
            trail = agenda.recorded_trail[move]
            moved = trail != NOT_MOVED
            trails[agenda.recorded_mover[move], moved] = trail[moved]
            move = agenda.recorded_before[move]
        return trails // 2, trails[:, ::2] % 2 == 1


def _empty_search(relaxation: Relaxation, tariff: Tariff, lane_tariff: Tariff) -> Search:
    spacing = spacing_of(relaxation.traffic, relaxation.courses)
    trains, events = relaxation.traffic.earliest.shape
    places = events // 2
    columns = int(spacing.first_column[-1])
    rows = len(tariff.pairs.price)
    bytes_each = sum(table.nbytes for table in partials_for(1, trains, events, columns, rows))
    count = places + 2 + MEMORY // bytes_each
    layers = int(relaxation.traffic.has_event.sum())
    partials = partials_for(count, trains, events, columns, rows)
    own_worths = partials_for(places + 1, trains, events, columns, rows=0)
    return Search(
        courses=relaxation.courses,
        spacing=spacing,
        tariff=tariff,
        partials=partials,
        lane_tariff=lane_tariff,
        lane_partials=partials._replace(worth=own_worths.worth, room_worth=own_worths.room_worth),
        agenda=agenda_for(count, moves=MEMORY // (16 + 4 * events), layers=layers, events=events),
        prospect=prospect_for(trains, events),
        new_prospect=prospect_for(trains, events),
        choice=np.zeros(places + 1, np.int64),
        rest=np.zeros(places + 1, np.int64),
    )
