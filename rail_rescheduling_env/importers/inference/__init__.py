"""The second stage: a `Timetable` becomes an instance.

`assembly` runs the steps. `line` finds the stations, `trains` puts the trains on them, `times` finds the times that are
not published, and `tracks` gives each stop a track. Priorities, minimum times and turnarounds come last.
"""
