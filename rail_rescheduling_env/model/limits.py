"""The largest instance accepted. Within these the compiled core's 32-bit minutes cannot overflow."""

MAX_TRAINS = 5_000
MAX_STATIONS = 500
MAX_CALLS = 500_000
MAX_TRACKS = 64  # at one station
MAX_MINUTE = 14 * 24 * 60  # the latest planned time, and the longest delay
MAX_HEADWAY = 120  # also bounds supplements and the track clearance
MAX_WEIGHT = 10_000  # also bounds priorities
MAX_COST = 100_000
MAX_DISRUPTIONS = 10_000
MAX_DISRUPTION_END = 2 * MAX_MINUTE  # as late as a delay can end
