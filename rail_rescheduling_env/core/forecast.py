"""The running forecast of every event, and with it of Z1.

A train is expected to run as fast as it may, behind the train ahead of it for as long as it may not
overtake that one. Each event's forecast becomes its time when it happens, so the forecast ends as Z1.
"""

from .compilation.decorators import compiled, inlined
from .state import GONE, NONE, STANDING, Sim
from .timing import allowed_gap, may_overtake, run_ends


@compiled
def expect(sim: Sim, call: int, arrival: int, departure: int, thorough: bool) -> None:
    """Set the times of a call, and of the train's later calls: all if `thorough`, else while they change."""
    plan, line = sim.plan[call], sim.line
    train, mine = sim.trains[plan.train], sim.calls[call]
    change = arrival - mine.arrival + departure - mine.departure
    mine.arrival, mine.departure = arrival, departure
    ahead, shared, leader_is_late = NONE, 0, False
    if train.leader != NONE:
        leader = sim.trains[train.leader]
        ahead, shared, leader_is_late = (
            leader.origin + plan.station,
            leader.last_station - plan.station,
            leader.owed > 0,
        )
        if shared > 0 and sim.calls[ahead].departure >= departure:
            shared = 0
    way_clear = 0 if mine.phase == GONE else _way_clear(sim, call)
    for step in range(1, plan.calls_left + 1):
        planned, mine = sim.plan[call + step], sim.calls[call + step]
        stops = planned.track != NONE
        arrival, departure = max(way_clear, run_ends(sim, call + step, stops)), mine.earliest_departure
        if step <= shared:
            theirs, their_plan = sim.calls[ahead + step], sim.plan[ahead + step]
            arrival = max(arrival, theirs.arrival + allowed_gap(line.arrival_gap, planned.arrival - their_plan.arrival))
            if may_overtake(sim, call + step, ahead + step):
                shared = 0
            else:
                gap = allowed_gap(line.departure_gap, planned.departure - their_plan.departure)
                departure = max(departure, theirs.departure + gap)
        departure = max(departure, arrival + planned.min_dwell * stops)
        arrival = arrival if stops else departure
        same = (arrival == mine.arrival) & (departure == mine.departure)
        if same and not (thorough or (leader_is_late and step < shared)):
            break
        change += arrival - mine.arrival + departure - mine.departure
        mine.arrival, mine.departure = arrival, departure
    train.owed += change
    sim.now.forecast += plan.weight * change


@inlined
def _way_clear(sim: Sim, call: int) -> int:
    """Rule 7: the train will reach the next station after the last one that has already set out for it."""
    plan = sim.plan[call]
    if plan.calls_left == 0 or sim.stations[plan.station + 1].queue == 0:
        return 0
    ahead = sim.stations[plan.station + 1].last_approaching
    gap = allowed_gap(sim.line.arrival_gap, sim.plan[call + 1].arrival - sim.plan[ahead].arrival)
    return sim.calls[ahead].arrival + gap


@inlined
def expect_hindrance(sim: Sim, call: int) -> None:
    """Take note of a late train on the section ahead."""
    if sim.plan[call].calls_left > 0 and _way_clear(sim, call) > sim.calls[call + 1].arrival:
        expect(sim, call, sim.calls[call].arrival, sim.calls[call].departure, False)


@inlined
def expect_arrival(sim: Sim, call: int, minute: int, thorough: bool) -> None:
    mine = sim.calls[call]
    stops = mine.track != NONE
    departure = max(mine.earliest_departure, minute + sim.plan[call].min_dwell * stops)
    expect(sim, call, minute if stops else departure, departure, thorough)


@inlined
def expect_departure(sim: Sim, call: int, minute: int) -> None:
    if minute != sim.calls[call].departure:
        expect(sim, call, sim.calls[call].arrival, minute, False)


@compiled
def expect_queue(sim: Sim, head: int, joining: bool) -> None:
    """Put back the arrivals that are expected before `head`'s, but have to wait for it (rules 7 and 8)."""
    minute, call = sim.calls[head].arrival, sim.calls[head].behind
    while call != NONE and sim.plan[call].arrival < minute:
        if not joining or sim.plan[call].priority <= sim.plan[head].priority:
            if sim.calls[call].arrival >= minute:
                return
            minute += sim.line.arrival_gap
            expect_arrival(sim, call, minute, False)
        call = sim.calls[call].behind


@compiled
def forecast_train(sim: Sim, train: int) -> None:
    """Forecast a train afresh, after a change in what is known of its delays."""
    call = sim.trains[train].call
    mine = sim.calls[call]
    if mine.phase == STANDING:
        departure = max(sim.now.clock, mine.earliest_departure, mine.arrival + sim.plan[call].min_dwell)
        expect(sim, call, mine.arrival, departure, True)
    else:
        expect_arrival(sim, call, max(sim.now.clock, run_ends(sim, call, mine.track != NONE)), True)


@compiled
def outlook(sim: Sim) -> int:
    """The value of a rollout that stops here: the forecast, and the delay that it misses of trains that are overdue."""
    total = sim.now.forecast
    for train in range(sim.line.trains if sim.now.call != NONE else 0):
        plan, mine = sim.plan[sim.trains[train].call], sim.calls[sim.trains[train].call]
        if mine.phase < STANDING and mine.arrival < sim.now.clock:
            total += plan.weight * (sim.now.clock - mine.arrival) * (2 * plan.calls_left + 2)
    return total
