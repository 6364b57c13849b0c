"""Moved to the package `model`."""

from ..model.instance_json import (
    disruption_to_dict,
    disturbances_to_dict,
    instance_to_dict,
    parse_closures,
    parse_delays,
    parse_disruptions,
)
from ..model.loading import BUILT_IN, DATA, load_instance

__all__ = [
    "BUILT_IN",
    "DATA",
    "disruption_to_dict",
    "disturbances_to_dict",
    "instance_to_dict",
    "load_instance",
    "parse_closures",
    "parse_delays",
    "parse_disruptions",
]
