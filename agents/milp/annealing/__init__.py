"""Good schedules for long queues, by simulated annealing on the order of trains.

`orders` holds a schedule as an order of trains for each event, `moves` changes an order, `retiming` finds the times
that follow, and `annealer` decides which changes to keep. It only estimates waits for shared tracks, so its result is a
wish: the simulation makes the schedule.
"""
