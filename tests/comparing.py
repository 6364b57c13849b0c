"""What environments return, in a form that `==` compares whole."""

import numpy as np


def plain(value):
    """Nested lists and dicts, in which each array stands with its type."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list) or getattr(value, "dtype", None) == np.dtype(object):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.tolist()
    return value
