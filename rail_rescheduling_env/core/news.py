"""Delays, and what the dispatcher learns of them.

Online there are three kinds of news: a delay starts, it outlasts the guess at its length, it ends.
Only `_next_news` reads the length of a delay that has not ended.
"""

from typing import Any

from .compilation.decorators import compiled, inlined
from .forecast import forecast_train
from .state import ARRIVAL, HIDDEN, LASTING, NEVER, NONE, OVER, Sim
from .stations import review_station

FIRST_GUESS = 20  # minutes, for a delay with no estimate
LEAST_EXTENSION = 5  # an outlasted guess grows by a third, and by at least this


@compiled
def sort_delays(sim: Sim) -> None:
    """Put the delays in order of their start, one to an event (rule 1), with none of 0 minutes."""
    delays, kept = sim.delays, 0
    for number in range(sim.now.delays):
        call, event = delays[number].call, delays[number].event
        minutes, estimate = delays[number].minutes, delays[number].estimate
        if minutes == 0:
            continue
        start = sim.plan[call].arrival if event == ARRIVAL else sim.plan[call].departure
        place = kept
        while place > 0 and _key(delays[place - 1]) > (start << 32 | call << 2 | event):
            place -= 1
        if place > 0 and delays[place - 1].call == call and delays[place - 1].event == event:
            same = delays[place - 1]
            same.minutes, same.estimate = max(same.minutes, minutes), max(same.estimate, estimate)
            continue
        for later in range(kept, place, -1):
            old = delays[later - 1]
            write_delay(delays[later], old.call, old.event, old.start, old.minutes, old.estimate)
        write_delay(delays[place], call, event, start, minutes, estimate)
        kept += 1
    sim.now.delays = kept


@inlined
def _key(delay: Any) -> int:
    return delay.start << 32 | delay.call << 2 | delay.event


@inlined
def write_delay(delay: Any, call: int, event: int, start: int, minutes: int, estimate: int) -> None:
    delay.call, delay.event, delay.start, delay.minutes, delay.estimate = call, event, start, minutes, estimate
    delay.guess, delay.phase = 0, HIDDEN


@compiled
def announce_delays(sim: Sim) -> None:
    """With full information, make every delay known."""
    sort_delays(sim)
    if not sim.now.online:
        for number in range(sim.now.delays):
            sim.delays[number].phase = OVER
            _believe(sim, sim.delays[number], sim.delays[number].minutes)
    schedule_news(sim)


@compiled
def schedule_news(sim: Sim) -> None:
    minute = NEVER
    for number in range(sim.now.delays):
        minute = min(minute, _next_news(sim.delays[number]))
    sim.now.next_news = minute


@inlined
def _next_news(delay: Any) -> int:
    if delay.phase == LASTING:
        return delay.start + min(delay.minutes, delay.guess)
    return delay.start if delay.phase == HIDDEN else NEVER


@compiled
def break_news(sim: Sim) -> None:
    """Move the clock to the next news. It ends every hold and order on the line."""
    sim.now.clock = sim.now.next_news
    sim.now.news += 1
    for number in range(sim.now.delays):
        if _next_news(sim.delays[number]) == sim.now.clock:
            _update(sim, sim.delays[number])
    for number in range(sim.now.delays):
        sim.trains[sim.plan[sim.delays[number].call].train].delay = NONE
    for number in range(sim.now.delays - 1, -1, -1):
        if sim.delays[number].phase == LASTING:
            sim.trains[sim.plan[sim.delays[number].call].train].delay = number
    schedule_news(sim)
    for number in range(sim.line.stations):
        station = sim.stations[number]
        station.arrival_round += 1
        station.departure_round += 1
        if station.unfinished != NONE:
            review_station(sim, number)


@inlined
def _update(sim: Sim, delay: Any) -> None:
    call, station = sim.calls[delay.call], sim.stations[sim.plan[delay.call].station]
    if delay.phase == HIDDEN:
        delay.phase, delay.guess = LASTING, FIRST_GUESS if delay.estimate == NONE else max(1, delay.estimate)
        call.blocked |= delay.event
        station.blocked += 1
    elif sim.now.clock == delay.start + delay.minutes:
        delay.phase, delay.guess = OVER, delay.minutes
        call.blocked &= ~delay.event
        station.blocked -= 1
    else:
        delay.guess += max(LEAST_EXTENSION, delay.guess // 3)
    _believe(sim, delay, delay.guess)


@compiled
def _believe(sim: Sim, delay: Any, minutes: int) -> None:
    if delay.event == ARRIVAL:
        sim.calls[delay.call].earliest_arrival = delay.start + minutes
    else:
        sim.calls[delay.call].earliest_departure = delay.start + minutes
    forecast_train(sim, sim.plan[delay.call].train)
