"""The second stage: a `Timetable` becomes an instance.

`line` finds the stations, `trains` puts the trains on them, and `times` finds the times that are not published.
`assembly` runs the last two, and adds tracks, priorities, minimum times and turnarounds.
"""
