"""The policy file: a NumPy `.npz` of plain arrays, with no pickle. docs/policy.md describes it."""

import io
import json
import zipfile
from functools import cache
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from rail_rescheduling_env.core.python_interface import ENVIRONMENT_IDS
from rail_rescheduling_env.errors import InputError, located
from rail_rescheduling_env.formats.archives import require_unpacked_size, unpacking
from rail_rescheduling_env.formats.files import PathName, read_bytes, replacing

from .network import Policy

FORMAT = "rail-rescheduling-policy"
VERSION = 1
FILE_NAME = "policy.npz"
SHIPPED = Path(__file__).parent / "data" / FILE_NAME
MAX_BYTES = 256 * 2**20


def save_policy(policy: Policy, path: PathName) -> None:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "observation": ENVIRONMENT_IDS[policy.version],
        "contested_only": policy.contested_only,
        "config": policy.config,
    }
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    for number, (weights, biases) in enumerate(policy.layers):
        arrays[f"weights_{number}"] = weights.astype("<f4")
        arrays[f"biases_{number}"] = biases.astype("<f4")
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)


def load_policy(path: PathName | None = None) -> Policy:
    """The policy in a file or in a training run's folder; by default, the one that is shipped."""
    if path is None:
        return _shipped()
    file = path
    if Path(path).is_dir():
        file = Path(path) / FILE_NAME
    with located(file):
        arrays = _arrays(read_bytes(file, MAX_BYTES))
        header = _header(arrays.pop("header", None))
        policy = Policy(_layers(arrays), header["config"], header["contested_only"])
        if ENVIRONMENT_IDS[policy.version] != header["observation"]:
            raise InputError(f"its first layer does not fit the observation of {header['observation']}")
    return policy


def _layers(arrays: dict[str, np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
    layers = []
    for number in range((len(arrays) + 1) // 2):
        weights = _floats(arrays, f"weights_{number}")
        biases = _floats(arrays, f"biases_{number}")
        layers.append((weights, biases))
    return layers


def _floats(arrays: dict[str, np.ndarray], name: str) -> np.ndarray:
    if name not in arrays or arrays[name].dtype.kind != "f":
        raise InputError(f"it has no array of floats named {name}")
    return arrays[name]


@cache
def _shipped() -> Policy:
    return load_policy(SHIPPED)


def _arrays(content: bytes) -> dict[str, np.ndarray]:
    if not content.startswith(b"PK"):
        raise InputError(f"this is not a policy file: `train` writes one as {FILE_NAME}")
    arrays = {}
    with unpacking(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_unpacked_size(archive, MAX_BYTES)
        if "policy.pth" in archive.namelist():
            raise InputError(
                f"this is a Stable-Baselines3 checkpoint, which runs code when loaded: give the {FILE_NAME} beside it"
            )
        for name in archive.namelist():
            try:
                array = np.lib.format.read_array(io.BytesIO(archive.read(name)), allow_pickle=False)
            except (ValueError, TypeError, SyntaxError, TokenError, OverflowError, MemoryError):
                raise InputError(f"this is not a policy file: {name} in it is not a plain array") from None
            arrays[name.removesuffix(".npy")] = array
    return arrays


def _header(array: np.ndarray | None) -> dict[str, Any]:
    try:
        header = None if array is None else json.loads(array.tobytes())
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(f"this is not a policy file: it has no header with the format {FORMAT!r}")
    if header.get("version") != VERSION:
        raise InputError(
            f"its format has version {header.get('version')!r}, and this release reads {VERSION}: upgrade the package"
        )
    if header.get("observation") not in ENVIRONMENT_IDS:
        raise InputError(
            f"it was made for the observation of {header.get('observation')!r}, not of {' or '.join(ENVIRONMENT_IDS)}"
        )
    for name, kind in (("contested_only", bool), ("config", dict)):
        if not isinstance(header.get(name), kind):
            raise InputError(f"its header has no valid {name!r}")
    return header
