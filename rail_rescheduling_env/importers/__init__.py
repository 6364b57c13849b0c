"""From a timetable to an instance: a reader, then the stretch, the passing times and the plan."""
