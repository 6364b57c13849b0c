"""Train rescheduling as a Gymnasium environment. Importing this registers `RailRescheduling-v0` and `-v1`."""

import warnings

import gymnasium

from .envs.actions import Action
from .errors import InputError
from .importers.pipeline import import_timetable
from .model.checker import check
from .model.instance import Delay, Disruption, Instance
from .model.loading import load_instance, load_result
from .model.result import Result
from .model.schedule import Schedule
from .scenarios.disturbances import Disturbances
from .scenarios.generator import LineGenerator
from .scenarios.suites import load_suite

__all__ = [
    "Action",
    "Delay",
    "Disruption",
    "Disturbances",
    "InputError",
    "Instance",
    "LineGenerator",
    "Result",
    "Schedule",
    "check",
    "import_timetable",
    "load_instance",
    "load_result",
    "load_suite",
]

gymnasium.register(
    "RailRescheduling-v0",
    entry_point="rail_rescheduling_env.envs.single:RailReschedulingEnv",
    vector_entry_point="rail_rescheduling_env.envs.vector:RailReschedulingVectorEnv",
)
gymnasium.register(
    "RailRescheduling-v1",
    entry_point="rail_rescheduling_env.envs.v1:RailReschedulingEnvV1",
    vector_entry_point="rail_rescheduling_env.envs.v1:RailReschedulingVectorEnvV1",
)
# Gymnasium calls every version but the newest out of date. v0 is frozen so that it can stay in use.
warnings.filterwarnings("ignore", ".*RailRescheduling-v0 is out of date", DeprecationWarning)
