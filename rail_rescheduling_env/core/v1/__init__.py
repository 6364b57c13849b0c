"""The observation and the contested filter of `RailRescheduling-v1`. They are v0's, and more."""
