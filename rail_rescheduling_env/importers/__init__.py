"""From a published timetable to an instance."""
