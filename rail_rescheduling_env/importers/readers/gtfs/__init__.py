"""GTFS feeds, the format in which transit agencies publish their timetables."""
