"""Delays and disruptions, and what the dispatcher learns of them.

Online there are three kinds of news: a disturbance starts, it outlasts the guess at its length, it ends.
Nothing but `_next_news` and `_update` reads the true length of one that has not ended.
"""

from typing import Any

from .compilation.decorators import compiled, inlined
from .compilation.memory import address_of, copy_bytes
from .forecast import forecast_train
from .next_move import reconsider_line
from .rules.sections import believed_end
from .sim import Sim, station_of, train_of
from .tables import ARRIVAL, DEPARTURE, DISTURBANCE, HIDDEN, LASTING, NEVER, NONE, REOPENING, SETTLED, SINGLE_LINE

FIRST_GUESS_OF_DELAY = 20  # minutes, for one with no estimate
FIRST_GUESS_OF_DISRUPTION = 52  # the median of real ones
LEAST_EXTENSION = 5  # An outlasted guess grows by a third, and by at least this.

_ROW_BYTES = DISTURBANCE.itemsize


@inlined
def is_delay(disturbance: Any) -> bool:
    return disturbance.kind <= DEPARTURE


@inlined
def write_disturbance(row: Any, kind: int, place: int, start: int, minutes: int, estimate: int, min_run: int) -> None:
    """Fill a row of an unstarted state."""
    row.kind = kind
    row.place = place
    row.start = start
    row.minutes = minutes
    row.estimate = estimate
    row.min_run = min_run
    row.believed = 0
    row.phase = HIDDEN
    row.next_on_section = NONE


@compiled
def sort_disturbances(sim: Sim, first: int) -> None:
    """Put the rows from `first` on in order of their start. Leave one delay to an event, and none of 0 minutes."""
    table = sim.disturbances
    end = first  # of the rows that are in order
    for number in range(first, sim.now.disturbances):
        row = table[number]
        if row.minutes == 0:
            continue
        slot = end
        while slot > first and _order_of(table[slot - 1]) > _order_of(row):
            slot -= 1
        if slot > first and is_delay(row) and _order_of(table[slot - 1]) == _order_of(row):
            # Rule 1: of two delays on one event, the larger holds.
            same = table[slot - 1]
            same.minutes = max(same.minutes, row.minutes)
            same.estimate = max(same.estimate, row.estimate)
        else:
            _insert(sim, row, slot, end)
            end += 1
    sim.now.disturbances = end


@inlined
def _order_of(row: Any) -> tuple[int, int, int]:
    return row.start, row.place, row.kind


@inlined
def _insert(sim: Sim, row: Any, slot: int, end: int) -> None:
    """Write a row into a slot, and move those from there to `end` down by one. That may overwrite the row itself."""
    values = (row.kind, row.place, row.start, row.minutes, row.estimate, row.min_run)
    for later in range(end, slot, -1):
        copy_bytes(address_of(sim.disturbances[later]), address_of(sim.disturbances[later - 1]), _ROW_BYTES)
    write_disturbance(sim.disturbances[slot], *values)


@compiled
def announce_disturbances(sim: Sim) -> None:
    """At the start. With full information, every disturbance becomes known whole."""
    sort_disturbances(sim, 0)
    if not sim.now.online:
        for number in range(sim.now.disturbances):
            disturbance = sim.disturbances[number]
            disturbance.believed = disturbance.minutes
            disturbance.phase = SETTLED
            if disturbance.kind == SINGLE_LINE and sim.line.two_way:
                disturbance.phase = REOPENING
            if not is_delay(disturbance):
                _put_on_section(sim, number)
            _apply_belief(sim, disturbance)
    schedule_news(sim)


@compiled
def schedule_news(sim: Sim) -> None:
    now = sim.now
    now.next_news = NEVER
    now.news_is_awaited = False
    for number in range(now.disturbances):
        disturbance = sim.disturbances[number]
        now.next_news = min(now.next_news, _next_news(disturbance))
        if disturbance.phase != HIDDEN and disturbance.phase != SETTLED:
            now.news_is_awaited = True


@inlined
def _next_news(disturbance: Any) -> int:
    if disturbance.phase == HIDDEN:
        return disturbance.start
    if disturbance.phase == SETTLED:
        return NEVER
    return disturbance.start + min(disturbance.minutes, disturbance.believed)


@compiled
def break_news(sim: Sim) -> None:
    """Move the clock to the next news. It ends every hold and order on the line."""
    sim.now.clock = sim.now.next_news
    sim.now.news += 1
    for number in range(sim.now.disturbances):
        if _next_news(sim.disturbances[number]) == sim.now.clock:
            _update(sim, number)
    _note_lasting_delays(sim)
    schedule_news(sim)
    reconsider_line(sim)


@inlined
def _update(sim: Sim, number: int) -> None:
    disturbance = sim.disturbances[number]
    if disturbance.phase == HIDDEN:
        _start(sim, number)
    elif sim.now.clock == disturbance.start + disturbance.minutes:
        _end(sim, disturbance)
    else:
        disturbance.believed += max(LEAST_EXTENSION, disturbance.believed // 3)
    _apply_belief(sim, disturbance)


@inlined
def _start(sim: Sim, number: int) -> None:
    disturbance = sim.disturbances[number]
    disturbance.phase = LASTING
    if is_delay(disturbance):
        disturbance.believed = FIRST_GUESS_OF_DELAY
        sim.calls[disturbance.place].blocked |= disturbance.kind
        station_of(sim, disturbance.place).blocked += 1
    else:
        disturbance.believed = FIRST_GUESS_OF_DISRUPTION
        _put_on_section(sim, number)
    if disturbance.estimate != NONE:
        disturbance.believed = max(1, disturbance.estimate)


@inlined
def _end(sim: Sim, disturbance: Any) -> None:
    disturbance.phase = SETTLED
    disturbance.believed = disturbance.minutes
    if is_delay(disturbance):
        sim.calls[disturbance.place].blocked &= ~disturbance.kind
        station_of(sim, disturbance.place).blocked -= 1


@inlined
def _put_on_section(sim: Sim, number: int) -> None:
    disruption = sim.disturbances[number]
    station = sim.stations[disruption.place]
    disruption.next_on_section = station.disruptions
    station.disruptions = number
    sim.now.disrupted = True


@inlined
def _note_lasting_delays(sim: Sim) -> None:
    """Give each train the first of its delays that are lasting."""
    for number in range(sim.now.disturbances):
        if is_delay(sim.disturbances[number]):
            train_of(sim, sim.disturbances[number].place).delay = NONE
    for number in range(sim.now.disturbances):
        delay = sim.disturbances[number]
        if is_delay(delay) and delay.phase == LASTING and train_of(sim, delay.place).delay == NONE:
            train_of(sim, delay.place).delay = number


@compiled
def _apply_belief(sim: Sim, disturbance: Any) -> None:
    """Bring the rules and the forecast into line with the length that is now believed."""
    if disturbance.kind == ARRIVAL:
        sim.calls[disturbance.place].arrival_delay = disturbance.believed
    elif disturbance.kind == DEPARTURE:
        sim.calls[disturbance.place].departure_delay = disturbance.believed
    elif disturbance.kind == SINGLE_LINE and sim.line.two_way:
        _mark_single_line(sim, disturbance.place)

    if is_delay(disturbance):
        forecast_train(sim, sim.plan[disturbance.place].train)
        return
    # The trains that have yet to come through the section are among those that have not left its far end.
    call = sim.stations[disturbance.place + 1].unfinished
    while call != NONE:
        if not sim.plan[call].joins:
            forecast_train(sim, sim.plan[call].train)
        call = sim.links[call].next_unfinished


@inlined
def _mark_single_line(sim: Sim, station_number: int) -> None:
    """Tell both ends of a section until when they have to reckon with each other."""
    station = sim.stations[station_number]
    until = 0
    number = station.disruptions
    while number != NONE:
        disruption = sim.disturbances[number]
        if disruption.kind == SINGLE_LINE:
            until = max(until, believed_end(disruption))
        number = disruption.next_on_section
    station.track_closes = True
    station.single_line_until = until
    far_end = sim.stations[station_number + 1].opposite
    sim.stations[far_end].single_line_until = until
