"""Moved to the package `model`."""

from ..model.result import result_from_dict

__all__ = ["result_from_dict"]
