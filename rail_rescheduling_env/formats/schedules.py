"""Saving and loading a result, in the format that the file's ending names."""

from pathlib import Path

from ..errors import InputError, located
from ..model.instance import Instance
from ..model.result import Result
from .files import PathName, read_json, write_json
from .instance_json import load_instance
from .schedule_json import result_from_dict
from .schedule_table import read_table, write_csv, write_xlsx


def schedule_ending(path: PathName) -> str:
    ending = Path(path).suffix.lower()
    if ending not in (".json", ".csv", ".xlsx"):
        raise InputError(f"{path}: a schedule file's name ends in .json, .csv or .xlsx")
    return ending


def save_result(result: Result, path: PathName) -> None:
    ending = schedule_ending(path)
    if ending == ".json":
        write_json(path, result.to_dict())
    else:
        (write_csv if ending == ".csv" else write_xlsx)(result, path)


def load_result(path: PathName, instance: Instance | PathName) -> Result:
    """Read a schedule file (JSON, CSV or xlsx) of `instance`. It is not checked: see `check`.

    The delays and closures that the file records are added to those of the instance.
    """
    return read_schedule_file(path, load_instance(instance))[0]


def read_schedule_file(path: PathName, instance: Instance) -> tuple[Result, dict[str, int]]:
    """The result, and the scores that the file states for it."""
    with located(path):
        is_table = Path(path).suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx")
        return result_from_dict(read_table(path, instance) if is_table else read_json(path), instance)
