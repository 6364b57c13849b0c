"""Which trains run on the line, and with what published times."""
