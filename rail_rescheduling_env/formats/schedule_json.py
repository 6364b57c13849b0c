"""The schedule file."""

from typing import Any

from ..errors import InputError, unknown
from ..model.checker import require_same_calls
from ..model.clock import format_time
from ..model.instance import Closure, Delay, Instance
from ..model.result import Result
from ..model.schedule import Schedule, ScheduledCall, ScheduledTrain
from .fields import Fields, list_of, number, require_format, text, time, whole
from .instance_json import disturbances_to_dict, parse_closures, parse_delays

FORMAT = 1
SCORES = ("z1", "z2", "total_delay")
_KNOWN = (
    *("format", "instance", "agent", "status", *SCORES, "lower_bound", "seconds", "trains"),
    *("information", "delays", "closed", "history", "actions", "decision_seconds"),
)


def result_to_dict(result: Result) -> dict[str, Any]:
    optional = {
        "history": [list(scores) for scores in result.history] or None,
        "actions": None if result.actions is None else list(result.actions),
        "decision_seconds": list(result.decision_seconds) or None,
    }
    return {
        "format": FORMAT,
        "instance": result.instance.name,
        "agent": result.agent,
        "status": result.status,
        **{score: getattr(result, score) for score in SCORES},
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "information": result.information,
        **disturbances_to_dict(result.instance),
        **{name: value for name, value in optional.items() if value is not None},
        "trains": [
            {"name": train.name, "calls": [_call_to_dict(call) for call in train.calls]}
            for train in result.schedule.trains
        ],
    }


def _call_to_dict(call: ScheduledCall) -> dict[str, Any]:
    return {**call._asdict(), "arrival": format_time(call.arrival), "departure": format_time(call.departure)}


def result_from_dict(content: Any, instance: Instance) -> tuple[Result, dict[str, int]]:
    """The result, and the scores that the file states for it."""
    require_format(content, FORMAT, "a schedule")
    if "rules" in content and "agent" not in content:
        raise InputError("this is an instance file, where a schedule is needed")
    fields = Fields(content, _KNOWN)
    schedule = Schedule(fields.get("trains", list_of(_train)))
    require_same_calls(instance, schedule)
    result = Result(
        _with_more(instance, parse_delays(content.get("delays") or ()), parse_closures(content.get("closed") or ())),
        schedule,
        fields.optional("agent", text) or "unknown",
        status=_choice(fields, "status", ("feasible", "optimal")),
        lower_bound=fields.optional("lower_bound", _bound),
        seconds=fields.optional("seconds", number) or 0.0,
        information=_choice(fields, "information", ("full", "online")),
        history=fields.optional("history", list_of(_scores)) or (),
        actions=fields.optional("actions", list_of(whole)),
        decision_seconds=fields.optional("decision_seconds", list_of(number)) or (),
    )
    stated = {score: fields.optional(score, whole) for score in SCORES}
    return result, {score: value for score, value in stated.items() if value is not None}


def _with_more(instance: Instance, delays: tuple[Delay, ...], closed: tuple[Closure, ...]) -> Instance:
    """A schedule file may add disturbances to its instance, but never takes any away."""
    return instance.with_delays(
        [*instance.delays, *(delay for delay in delays if delay not in instance.delays)],
        closed=[*instance.closed, *(closure for closure in closed if closure not in instance.closed)],
    )


def _choice(fields: Fields, name: str, choices: tuple[str, ...]) -> Any:
    value = fields.optional(name, text) or choices[0]
    if value not in choices:
        raise unknown(name, value, choices)
    return value


def _bound(value: Any) -> int:
    return int(number(value) // 1)


def _scores(value: Any) -> tuple[int, int]:
    scores = list_of(whole)(value)
    if len(scores) != 2:
        raise InputError("expected a pair, [Z1, Z2]")
    return scores[0], scores[1]


def _train(value: Any) -> ScheduledTrain:
    fields = Fields(value, ScheduledTrain._fields)
    return ScheduledTrain(fields.get("name", text), fields.get("calls", list_of(_call)))


def _call(value: Any) -> ScheduledCall:
    fields = Fields(value, ScheduledCall._fields)
    return ScheduledCall(
        fields.get("station", text),
        fields.get("arrival", time),
        fields.get("departure", time),
        fields.optional("track", text),
        fields.optional("receiving_route", text),
        fields.optional("departure_route", text),
    )
