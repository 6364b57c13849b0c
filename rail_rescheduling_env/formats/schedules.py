"""Moved to the package `model`."""

from ..model.loading import load_result, read_schedule_file
from ..model.result import schedule_ending

__all__ = ["load_result", "read_schedule_file", "schedule_ending"]
