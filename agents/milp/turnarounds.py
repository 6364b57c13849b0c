"""Rule 13: a train waits for its stock."""

from collections.abc import Iterator
from typing import NamedTuple

from .problem import EventKey, Pair, Problem, Timing, arrival_at
from .variables import Variables


class _StockLink(NamedTuple):
    stock_arrives: EventKey
    train_starts: EventKey
    minutes: int


def _link_of(problem: Problem, train: int) -> _StockLink:
    giver = problem.givers[train]
    stock = problem.instance.trains[train].stock
    assert stock is not None
    return _StockLink(
        stock_arrives=(giver, arrival_at(problem.route[giver][-1])),
        train_starts=(train, arrival_at(problem.route[train][0])),
        minutes=stock.minutes,
    )


def wait_for_stock(problem: Problem) -> None:
    """Raise the earliest start of each train to that of its stock."""
    for train in problem.givers:
        link = _link_of(problem, train)
        ready = problem.earliest[link.stock_arrives] + link.minutes
        problem.earliest[link.train_starts] = max(problem.earliest[link.train_starts], ready)


def broken_pairs(problem: Problem, timing: Timing) -> Iterator[Pair]:
    for train, giver in problem.givers.items():
        link = _link_of(problem, train)
        if timing.times[link.train_starts] < timing.times[link.stock_arrives] + link.minutes:
            yield giver, train


def add_rows(model: Variables, one: int, other: int) -> None:
    for giver, train in ((one, other), (other, one)):
        if model.problem.givers.get(train) == giver:
            link = _link_of(model.problem, train)
            model.gap(link.stock_arrives, link.train_starts, link.minutes)
