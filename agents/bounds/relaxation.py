"""A bound from prices: the trains run as if alone, and pay for the rows that they add to.

At any prices of 0 or more, the trains' cheapest paths, less what the rows' limits are worth, cost no more than the
knock-on of any schedule. Prices are searched for in floating point, and each bound is then worked out in whole numbers.
"""

import time

import numpy as np

from .courses import courses_of
from .event_costs import SCALE, set_horizons, tables_for
from .known_orders import keep_behind_leaders, known_orders
from .lanes import crowded_minutes, lane_rows, lanes_of
from .mixture import empty_mixture, loads_of, sweep
from .opposing import early_turnarounds, head_on_meetings
from .paths import least_costs
from .rows import NO_ROWS, Rows, joined
from .spread import spread_of
from .swaps import Swaps
from .traffic import FOREVER, Traffic

SWEEPS = 10  # in a round
TOLERANCE = 0.02  # of a train: a row that is broken by less is not added
PATIENCE = 3  # rounds for which a row with no price is kept
REACH = 30  # minutes after its latest path, within which a train gets its terms in a lane's row
# In units of what it costs to make an average train a minute later. Stiff rows find prices fast, soft ones exactly.
FIRST_STIFFNESS = 1.0
LAST_STIFFNESS = 0.1
SOFTENING = 0.93  # a round
# The search has stalled when this many rounds have raised the bound by less than this share.
STALLED_ROUNDS = 10
STALLED_GAIN = 0.001


class Relaxation:
    """The search for prices on the rows of a traffic, or on those of its lanes only."""

    def __init__(self, traffic: Traffic, *, lanes_only: bool = False) -> None:
        self.traffic = traffic
        self.courses = courses_of(traffic)
        self.latest = np.minimum(traffic.latest, FOREVER)
        ahead = known_orders(traffic)
        keep_behind_leaders(self.courses, ahead, traffic.headway)
        self.lanes = lanes_of(traffic)
        self.mixture = empty_mixture(*traffic.present.shape)
        self._swaps = None if lanes_only else Swaps(traffic, self.courses, ahead)
        self._minute_cost = float((traffic.weight * traffic.has_event.sum(axis=1)).mean())

        self.rows = NO_ROWS
        self._reach = self.courses.earliest
        self._prices = np.zeros(0)
        self._idle_rounds = np.zeros(0, np.int64)
        self._history: list[int] = []  # `best_value` after each round

        # The best bound so far, in units of 1 / SCALE, and the rows and whole prices that prove it.
        self.best_value = 0
        self.best_rows = NO_ROWS
        self.best_prices = np.zeros(0, np.int64)
        self._move_prices(sweeps=1, deadline=0)

    @property
    def lower_bound(self) -> int:
        """Knock-on is a whole number, so the bound may be rounded up."""
        return -(-self.best_value // SCALE)

    @property
    def stalled(self) -> bool:
        if len(self._history) > 1 and len(self._prices) == 0:  # No row is broken.
            return True
        if len(self._history) <= STALLED_ROUNDS:
            return False
        gain = self.best_value - self._history[-STALLED_ROUNDS - 1]
        return gain <= STALLED_GAIN * self.best_value

    def run_round(self, deadline: float) -> None:
        """Add the rows that the mixture breaks, and move the prices."""
        self._take_in(self._broken_rows())
        self._move_prices(SWEEPS, deadline)

    def _broken_rows(self) -> Rows:
        mixture = self.mixture
        earliest = self.courses.earliest
        last = (mixture.times * (mixture.share > 0)[:, :, None]).max(axis=1)
        # It never shrinks: a row that lost a train's terms would draw the train back, and the search would go round.
        self._reach = np.maximum(self._reach, last + REACH + (last - earliest) // 4)
        found = [lane_rows(self.lanes, crowded_minutes(self.lanes, mixture, TOLERANCE), earliest, self._reach)]
        if self._swaps is None:
            return joined(found)
        found.append(self._swaps.broken_rows(spread_of(mixture), TOLERANCE))
        if self.traffic.turnarounds:
            found.append(early_turnarounds(self.traffic, mixture, TOLERANCE))
        for line in self.traffic.single_lines:
            found.append(head_on_meetings(self.traffic, line, mixture, TOLERANCE))
        return joined(found)

    def _take_in(self, found: Rows) -> None:
        """A row that is found again replaces its old self, since it may have more terms now. Idle rows go."""
        rows = joined([found, self.rows])
        _, first, which = np.unique(rows.key, return_index=True, return_inverse=True)
        price_of_key = np.zeros(len(first))
        price_of_key[which[len(found.key) :]] = self._prices
        old_idle_rounds = np.where(self._prices > 1 / SCALE, 0, self._idle_rounds + 1)
        idle_rounds = np.concatenate([np.zeros_like(found.key), old_idle_rounds])
        kept = np.zeros(len(rows.key), np.bool_)
        kept[first] = True
        kept &= idle_rounds < PATIENCE
        self.rows = rows.only(kept)
        self._prices = price_of_key[which[kept]]
        self._idle_rounds = idle_rounds[kept]

    def _move_prices(self, sweeps: int, deadline: float) -> None:
        softness = max(FIRST_STIFFNESS * SOFTENING ** len(self._history), LAST_STIFFNESS)
        stiffness = softness * self._minute_cost
        loads = loads_of(self.mixture, self.rows, self._prices, stiffness)
        set_horizons(self.courses, loads.terms, self.latest)
        tables = tables_for(self.courses)
        tried = []
        for _ in range(sweeps):
            sweep(self.courses, self.mixture, loads, tables, stiffness)
            prices = np.clip(loads.pressure, 0, loads.highest_price)
            loads.pressure[:] += prices - self._prices
            self._prices = prices
            tried.append(prices)
            if time.perf_counter() > deadline:
                break

        # Prices swing about the best ones, so their mean is often better than the last.
        for prices in (self._prices, np.mean(tried, axis=0)):
            whole_prices = (prices * SCALE).astype(np.int64)
            least = np.zeros(len(self.traffic.weight), np.int64)
            least_costs(self.courses, loads.terms, loads.first_term, whole_prices, tables, least)
            value = sum(least.tolist()) - int(whole_prices @ self.rows.limit)
            if value > self.best_value:
                self.best_value = value
                self.best_rows = self.rows
                self.best_prices = whole_prices
        self._history.append(self.best_value)
