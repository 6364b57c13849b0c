"""Lower bounds for queues. docs/bounds.md explains the method, and why the bounds are true."""

from .queue_bound import QueueBound
from .traffic import Traffic
from .warm_up import load_compiled_code

__all__ = ["QueueBound", "Traffic", "load_compiled_code"]
