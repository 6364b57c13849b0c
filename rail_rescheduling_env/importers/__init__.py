"""From a timetable to an instance, in two stages that `pipeline` runs.

`readers` turn a file into a `Timetable`: the trains as they are published. `inference` works out what a timetable
leaves unsaid, and builds the instance. Both write to the `report`.
"""
