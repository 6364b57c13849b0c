"""Lower bounds for queues."""
