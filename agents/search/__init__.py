"""Heuristics that search on the compiled core."""
