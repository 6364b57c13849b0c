"""The checker's arithmetic: the least minutes that the rules ask for between two events.

Whatever makes or mends a plan (the generator, the importers) asks here. The simulation and the MILP must not: the
checker is their referee, and a fault that they shared with it would go unseen.
"""

from .records import Call, Disruption, Rules, Stock


def least_dwell(planned: Call) -> int:
    """Rule 2: the shortest stop at a call. A planned pass that becomes a stop takes a minute."""
    if planned.track is None:
        return 1
    return planned.min_dwell or 0


def supplements(rules: Rules, *, starts: bool, stops: bool) -> int:
    """Rule 3: what a run takes beyond its `min_run`, if the train `starts` from a stop and if it `stops` at the end."""
    return rules.start_supplement * starts + rules.stop_supplement * stops


def arrival_gap(rules: Rules, *, passes_standing_train: bool = False) -> int:
    """Rule 4: the least gap between two arrivals of one direction."""
    if passes_standing_train:
        return max(rules.following_headway, rules.arrival_headway + rules.stop_supplement)
    return max(rules.following_headway, rules.arrival_headway)


def departure_gap(rules: Rules, *, overtaken: bool = False) -> int:
    """Rule 5: the least gap between two departures of one direction. `overtaken` is said of the later one."""
    if overtaken:
        return rules.departure_headway + rules.start_supplement
    return rules.departure_headway


def gap_for_pair(usual_gap: int, planned_gap: int) -> int:
    """Rule 6: a smaller gap in the plan is enough. `planned_gap` is negative if the two have changed places."""
    if 0 < planned_gap < usual_gap:
        return planned_gap
    return usual_gap


def track_free_at(rules: Rules, departure: int) -> int:
    """Rule 9: the first minute at which the next train may arrive on a track."""
    return departure + rules.track_clearance


def concerns(disruption: Disruption, departure: int) -> bool:
    """Rules 11, 12 and 14: whether a train that enters the disruption's section at `departure` is in its window."""
    return disruption.start <= departure < disruption.end


def limited_run(limit: Disruption, own_run: int, departure: int) -> int:
    """Rule 12: what stands in for a train's own `min_run` if it leaves under a speed limit."""
    if limit.min_run is None or not concerns(limit, departure):
        return own_run
    # The train does no worse than if it waited for the limit to be lifted and then ran at full speed.
    after_waiting = limit.end - departure + own_run
    return max(own_run, min(limit.min_run, after_waiting))


def stock_ready_at(stock: Stock, arrival: int) -> int:
    """Rule 13: the first minute at which a train may be brought to its track, if its stock comes in at `arrival`."""
    return arrival + stock.minutes


def single_line_free_at(rules: Rules, arrival: int) -> int:
    """Rule 14: the first minute at which a train may enter a single line that an opposing one leaves at `arrival`."""
    return arrival + rules.opposing_headway
