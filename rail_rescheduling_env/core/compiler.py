"""Moved to `compiled_interface`."""

from .compilation.decorators import compiled, inlined, kernel

__all__ = ["compiled", "inlined", "kernel"]
