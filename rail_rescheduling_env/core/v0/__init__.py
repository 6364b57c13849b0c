"""The observation and the contested filter of `RailRescheduling-v0`.

They are frozen: no change here may alter a value, since seeded episodes and saved policies depend on every one.
The order of floating-point operations counts too. `tests/released` guards this.
"""
