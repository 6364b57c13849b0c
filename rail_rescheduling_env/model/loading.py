"""Reading instances, the built-in ones too, and schedule files."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, located
from ..formats.files import PathName, read_json
from .instance import Instance
from .instance_json import parse_instance
from .records import Delay
from .result import Result, result_from_dict
from .schedule_table import read_table

DATA = Path(__file__).parent.parent / "data"


class _BuiltIn(NamedTuple):
    file: str
    delays: tuple[Delay, ...] = ()  # in addition to those of the file


_CASE_1 = Delay("5", "S1", "arrival", 10)
_CASE_2 = Delay("9", "S1", "arrival", 15)
_CASE_3 = Delay("8", "S3", "arrival", 30)
BUILT_IN = {
    "zhengxi": _BuiltIn("zhengxi.json"),
    "zhengxi-case1": _BuiltIn("zhengxi.json", (_CASE_1,)),
    "zhengxi-case2": _BuiltIn("zhengxi.json", (_CASE_2,)),
    "zhengxi-case3": _BuiltIn("zhengxi.json", (_CASE_3,)),
    "zhengxi-case4": _BuiltIn("zhengxi.json", (_CASE_1, _CASE_2, _CASE_3)),
    "zhengxi-both": _BuiltIn("zhengxi-both.json"),
    "beijing-tianjin-1": _BuiltIn("beijing-tianjin-1.json"),
    "beijing-tianjin-2": _BuiltIn("beijing-tianjin-2.json"),
    "beijing-tianjin-3": _BuiltIn("beijing-tianjin-3.json"),
    "beijing-tianjin-4": _BuiltIn("beijing-tianjin-4.json"),
}


def load_instance(source: Instance | PathName | Mapping[str, Any]) -> Instance:
    """Read an instance.

    Parameters
    ----------
    source
        The path of an instance file, its parsed content, or a built-in name: `zhengxi` (the paper's line),
        `zhengxi-case1` to `zhengxi-case4`, `zhengxi-both` (in both directions), or `beijing-tianjin-1` to
        `beijing-tianjin-4` (from Ding, Zhang, Wang, Zhang, Lu and Xin, IWACIII 2021). An `Instance` is returned as
        it is.

    Raises
    ------
    InputError
        If the instance is malformed, inconsistent or of a newer format.
    """
    if isinstance(source, Instance):
        return source
    if isinstance(source, Mapping):
        return _instance_from(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"an instance is a path, a built-in name or an Instance, not {source!r:.60}")
    if isinstance(source, str) and source in BUILT_IN:
        line = _shipped(BUILT_IN[source].file)
        return line.with_delays(line.delays + BUILT_IN[source].delays, name=source)
    with located(source):
        if not os.path.exists(source):
            raise InputError(f"there is no such file, nor a built-in instance ({', '.join(BUILT_IN)})")
        if Path(source).suffix.lower() in (".csv", ".tsv", ".xlsx", ".zip", ".pyetgr"):
            raise InputError("this is not an instance file; `rail-resched import` makes one from a timetable")
        return _instance_from(read_json(source))


@cache
def _shipped(file: str) -> Instance:
    return _instance_from(read_json(DATA / file))


def _instance_from(content: Any) -> Instance:
    return Instance(**vars(parse_instance(content)))


def load_result(path: PathName, instance: Instance | PathName) -> Result:
    """Read a schedule file (JSON, CSV or xlsx) of `instance`. It is not checked: see `check`.

    The delays, closures and disruptions that the file records are added to those of the instance.
    """
    result, _ = read_schedule_file(path, load_instance(instance))
    return result


def read_schedule_file(path: PathName, instance: Instance) -> tuple[Result, dict[str, int]]:
    """The result, and the scores that the file states for it."""
    with located(path):
        if Path(path).suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx"):
            return result_from_dict(read_table(path, instance), instance)
        return result_from_dict(read_json(path), instance)
