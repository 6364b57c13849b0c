"""The steps by which a `LineGenerator` makes a line: its layout, its services, their plan, and turnarounds.

A seed must give the same line for good. So never add, drop or reorder a draw from `rng`. A new setting draws from the
second stream, `later_rng`, and does nothing at its default.
"""
