"""The old names of `scenario_source`, until their users have followed."""

from .scenario_source import MAX_POOL, Lines, Origin
from .scenario_source import ScenarioSource as Source

__all__ = ["MAX_POOL", "Lines", "Origin", "Source"]
