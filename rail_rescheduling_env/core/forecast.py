"""The running forecast of every event, and with it of Z1.

A train is expected to run as fast as the known disturbances let it, behind the train ahead of it for as long as it may
not overtake that one. Each event's forecast becomes its time when it happens, so the forecast ends as Z1.

Its name says what a function here takes: `expect_arrival` an arrival, and so on. Each carries the change through the
rest of the train's run, and on to the train that is formed from it.
"""

from .compilation.decorators import compiled, inlined
from .rules.earliest_moves import unhindered_arrival
from .rules.sections import section_entry
from .rules.stations import arrival_gap, departure_gap, dwell_ends, may_overtake
from .sim import Sim, call_behind, is_done
from .tables import GONE, NO_STOCK, NONE, STANDING


@inlined
def expected_departure(sim: Sim, call: int, arrival: int, stops: bool) -> int:
    """When a train that arrives at that minute can expect to leave."""
    return section_entry(sim, call, dwell_ends(sim, call, arrival, stops), True)


@inlined
def expect(sim: Sim, call: int, arrival: int, departure: int, thorough: bool) -> None:
    """Set the times of a call, and of the train's later calls: all if `thorough`, else for as long as they change."""
    if sim.line.has_turnarounds:
        _expect_with_stock(sim, call, arrival, departure, thorough)
    else:
        _expect_run(sim, call, arrival, departure, thorough)


@inlined
def expect_arrival(sim: Sim, call: int, minute: int, thorough: bool) -> None:
    arrival, departure = _times_from_arrival(sim, call, minute)
    expect(sim, call, arrival, departure, thorough)


@inlined
def expect_departure(sim: Sim, call: int, minute: int) -> None:
    """For a standing train that is ready to leave at that minute."""
    departure = section_entry(sim, call, minute, True)
    if departure != sim.calls[call].departure:
        expect(sim, call, sim.calls[call].arrival, departure, False)


@inlined
def _times_from_arrival(sim: Sim, call: int, minute: int) -> tuple[int, int]:
    """The arrival and departure of a train that can come in at that minute. One that passes waits outside."""
    stops = sim.calls[call].track != NONE
    departure = expected_departure(sim, call, minute, stops)
    if stops:
        return minute, departure
    return departure, departure


@compiled
def _expect_run(sim: Sim, call: int, arrival: int, departure: int, thorough: bool) -> None:
    plan = sim.plan[call]
    train = sim.trains[plan.train]
    change = _set_times(sim, call, arrival, departure)

    # The train follows its leader for `behind_for` stations. `ahead` is the leader's call at this one.
    ahead = NONE
    behind_for = 0
    leader_is_late = False
    if train.leader != NONE:
        journey = sim.journeys[train.leader]
        ahead = journey.origin + plan.station
        behind_for = journey.last_station - plan.station
        leader_is_late = sim.trains[train.leader].owed > 0
        if behind_for > 0 and sim.calls[ahead].departure >= departure:
            behind_for = 0  # It has overtaken its leader here.

    way_clear = 0
    if sim.calls[call].phase != GONE:
        way_clear = _way_clear(sim, call)

    for step in range(1, plan.calls_left + 1):
        later = call + step
        stops = sim.plan[later].track != NONE
        arrival = max(way_clear, unhindered_arrival(sim, later, stops))
        departure = 0
        if step <= behind_for:
            leader = ahead + step
            arrival = max(arrival, sim.calls[leader].arrival + arrival_gap(sim, leader, later, sim.line.arrival_gap))
            if may_overtake(sim, later, leader):
                behind_for = 0
            else:
                departure = sim.calls[leader].departure + departure_gap(sim, leader, later, sim.line.departure_gap)
        departure = max(departure, dwell_ends(sim, later, arrival, stops))
        departure = section_entry(sim, later, departure, True)
        if not stops:
            arrival = departure

        is_unchanged = arrival == sim.calls[later].arrival and departure == sim.calls[later].departure
        may_change_later = thorough or (leader_is_late and step < behind_for)
        if is_unchanged and not may_change_later:
            break
        change += _set_times(sim, later, arrival, departure)

    train.owed += change
    sim.now.forecast += plan.weight * change


@inlined
def _set_times(sim: Sim, call: int, arrival: int, departure: int) -> int:
    """Returns the minutes by which the two events together have become later."""
    times = sim.calls[call]
    change = (arrival - times.arrival) + (departure - times.departure)
    times.arrival = arrival
    times.departure = departure
    return change


@compiled
def _expect_with_stock(sim: Sim, call: int, arrival: int, departure: int, thorough: bool) -> None:
    """As `_expect_run`, and then for each train down the chain of turnarounds whose stock now comes at another time."""
    while True:
        last_call = sim.calls[call + sim.plan[call].calls_left]
        stock_was_due = last_call.arrival
        _expect_run(sim, call, arrival, departure, thorough)

        taker = sim.journeys[sim.plan[call].train].taker
        if taker == NONE or last_call.arrival == stock_was_due:
            return
        call = sim.trains[taker].call
        if not sim.calls[call].blocked & NO_STOCK:
            return
        arrival, departure = _times_from_arrival(sim, call, _soonest_arrival(sim, call))


@inlined
def _soonest_arrival(sim: Sim, call: int) -> int:
    return max(sim.now.clock, unhindered_arrival(sim, call, sim.calls[call].track != NONE))


@inlined
def _way_clear(sim: Sim, call: int) -> int:
    """Rule 7: the train will reach the next station after the last one that has already set out for it."""
    plan = sim.plan[call]
    if plan.calls_left == 0 or sim.stations[plan.station + 1].queue == 0:
        return 0
    ahead = sim.stations[plan.station + 1].last_approaching
    return sim.calls[ahead].arrival + arrival_gap(sim, ahead, call + 1, sim.line.arrival_gap)


@inlined
def expect_hindrance(sim: Sim, call: int) -> None:
    """Take note of a late train on the section ahead."""
    if sim.plan[call].calls_left > 0 and _way_clear(sim, call) > sim.calls[call + 1].arrival:
        expect(sim, call, sim.calls[call].arrival, sim.calls[call].departure, False)


@compiled
def expect_queue(sim: Sim, head: int) -> None:
    """Put back the arrivals that are expected before `head`'s, but have to wait for it (rules 7 and 8)."""
    joining = sim.plan[head].joins
    minute = sim.calls[head].arrival
    call = call_behind(sim, head)
    while call != NONE and sim.plan[call].arrival < minute:
        must_wait = not joining or sim.plan[call].priority <= sim.plan[head].priority
        if must_wait:
            if sim.calls[call].arrival >= minute:
                return
            minute += sim.line.arrival_gap
            expect_arrival(sim, call, minute, False)
        call = call_behind(sim, call)


@compiled
def forecast_train(sim: Sim, train: int) -> None:
    """Forecast a train afresh, after a change in what is known of the disturbances that it meets."""
    call = sim.trains[train].call
    times = sim.calls[call]
    if times.phase == STANDING:
        ready = max(sim.now.clock, dwell_ends(sim, call, times.arrival, True))
        expect(sim, call, times.arrival, section_entry(sim, call, ready, True), True)
    else:
        expect_arrival(sim, call, _soonest_arrival(sim, call), True)


@compiled
def outlook(sim: Sim) -> int:
    """The value of a rollout that stops here: the forecast, and the delay that it misses of trains that are overdue."""
    total = sim.now.forecast
    if is_done(sim):
        return total
    for train in range(sim.line.trains):
        call = sim.trains[train].call
        overdue = sim.now.clock - sim.calls[call].arrival
        if sim.calls[call].phase < STANDING and overdue > 0:
            events_left = 2 * sim.plan[call].calls_left + 2
            total += sim.plan[call].weight * overdue * events_left
    return total
