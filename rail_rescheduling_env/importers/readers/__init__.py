"""The first stage: a file of any kind becomes a `Timetable`."""
