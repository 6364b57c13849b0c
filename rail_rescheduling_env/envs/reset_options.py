"""The `options` of `reset`, which choose the scenario of one episode."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, located, unknown
from ..model.instance import Instance
from ..scenarios.disturbances import Disturbances
from ..scenarios.generator import LineGenerator
from .arguments import is_list, read_disturbances, read_line


class ResetOptions(NamedTuple):
    """What one reset asks for. None leaves a part to the environment's own arguments."""

    instance: Instance | LineGenerator | None = None
    disturbances: Disturbances | None = None
    delays: Any = None
    disruptions: Any = None

    @property
    def replays(self) -> bool:
        """Whether the options say what goes wrong, so that nothing is drawn."""
        return self.delays is not None or self.disruptions is not None


def read_options(options: Any) -> ResetOptions | None:
    """The options of one environment, or None if they ask for nothing."""
    if options is None:
        return None
    _require_known_names(options)
    given = {name: value for name, value in options.items() if value is not None}
    if not given:
        return None
    if is_list(given.get("instance")):
        raise InputError("the option instance is one line or scenario, not a list")
    if "instance" in given:
        given["instance"] = read_line(given["instance"])
    given["disturbances"] = read_disturbances(given.get("disturbances"))
    chosen = ResetOptions(**given)
    if chosen.replays and chosen.disturbances is not None:
        raise InputError("give reset either disturbances to draw from, or delays and disruptions to replay, not both")
    return chosen


def read_batch_options(options: Any, count: int) -> list[ResetOptions | None]:
    """The options of each environment, from a list of dicts, or from one dict whose values may be lists."""
    if options is None:
        return [None] * count
    if not is_list(options):
        options = _one_dict_each(options, count)
    if len(options) != count:
        raise InputError(f"a list of options must hold {count}, one for each environment, not {len(options)}")

    # Reading may open a file, so a dict that stands several times is read once.
    read: dict[int, ResetOptions | None] = {}
    for number, one in enumerate(options):
        if id(one) not in read:
            with located(f"environment {number}"):
                read[id(one)] = read_options(one)
    return [read[id(one)] for one in options]


def _one_dict_each(options: Any, count: int) -> Sequence[Mapping[str, Any]]:
    _require_known_names(options)
    lists = {name: value for name, value in options.items() if _has_one_value_each(name, value)}
    if not lists:
        return [options] * count
    for name, values in lists.items():
        if len(values) != count:
            raise InputError(f"the option {name} must list {count} values, one for each environment, not {len(values)}")
    return [{**options, **{name: values[number] for name, values in lists.items()}} for number in range(count)]


def _has_one_value_each(name: str, value: Any) -> bool:
    if not is_list(value):
        return False
    if name in ("instance", "disturbances"):
        return True
    # One environment's delays or disruptions are a list already.
    return len(value) > 0 and all(
        item is None or isinstance(item, list) or _is_tuple_of_records(item) for item in value
    )


def _is_tuple_of_records(value: Any) -> bool:
    """True of `instance.delays`, and not of one delay, whose items are text and numbers."""
    return type(value) is tuple and all(isinstance(item, tuple | Mapping) for item in value)


def _require_known_names(options: Any) -> None:
    if not isinstance(options, Mapping):
        raise InputError(f"the options of reset are a dict, not {options!r:.60}")
    for name in options:
        if name not in ResetOptions._fields:
            raise unknown("option of reset", name, ResetOptions._fields)
