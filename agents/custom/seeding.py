"""The run's seed for code that draws from a library's global generator."""

import random
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np


@contextmanager
def seeded_generators(seed: int) -> Iterator[None]:
    """Seed Python's, NumPy's and PyTorch's generators, and give the caller's streams back afterwards.

    Otherwise a random choice would depend on what else the same worker has run.
    """
    with ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        random.seed(int(seed))
        stack.callback(np.random.set_state, np.random.get_state())
        np.random.seed(seed % 2**32)
        torch = sys.modules.get("torch")  # It takes seconds to import, and an agent that uses it has done so.
        if torch is not None:
            devices = range(torch.cuda.device_count() if torch.cuda.is_initialized() else 0)
            stack.enter_context(torch.random.fork_rng(devices))
            torch.default_generator.manual_seed(int(seed))
            for device in devices:
                torch.cuda.default_generators[device].manual_seed(int(seed))
        yield
