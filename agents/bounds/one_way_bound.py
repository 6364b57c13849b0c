"""The bound for one direction by itself: first prices, then the search over orders that they prune."""

from .alike import with_alike_in_order
from .ordering.order_search import OrderSearch
from .ordering.tariff import tariff_of
from .relaxation import Relaxation
from .traffic import Flags, Ints, Traffic

SEARCH_WORK = 2_000_000  # in a round: about as long as one of a relaxation takes


class OneWayBound:
    """For a traffic from `one_way_parts`. If that is all there is, the prices of the `whole` serve for it too."""

    def __init__(self, traffic: Traffic, whole: Relaxation) -> None:
        traffic = with_alike_in_order(traffic)
        self._relaxation = whole if traffic is whole.traffic else Relaxation(traffic)
        self._lanes_only = Relaxation(traffic, lanes_only=True)
        self._search: OrderSearch | None = None
        self.ended = False

    @property
    def lower_bound(self) -> int:
        if self._search is None:
            return self._relaxation.lower_bound
        return self._search.lower_bound

    @property
    def best(self) -> tuple[Ints, Flags] | None:
        """The times and stops of the best schedule that the search has found."""
        if self._search is None:
            return None
        return self._search.best

    @property
    def least_stop_cost(self) -> int | None:
        """Of the schedules whose knock-on is `lower_bound`, if the search has got that far."""
        if self._search is None:
            return None
        return self._search.least_stop_cost

    def run_round(self, to_beat: int, deadline: float) -> None:
        if self._search is not None:
            self._search.advance(to_beat, SEARCH_WORK)
            self.ended = self._search.ended
        elif not self._relaxation.stalled:
            self._relaxation.run_round(deadline)
        elif not self._lanes_only.stalled:
            self._lanes_only.run_round(deadline)
        else:
            self._begin_search()

    def _begin_search(self) -> None:
        tariff = tariff_of(self._relaxation)
        lane_tariff = tariff_of(self._lanes_only)
        if tariff is None or lane_tariff is None:
            self.ended = True
        else:
            self._search = OrderSearch(self._relaxation, tariff, lane_tariff)
