"""The benchmark runner and its reports."""
