"""Machine code kept on disk between runs.

Numba's own cache misses a change in another file, fails for good on a damaged file, and never removes anything.
Here each compiled function is one file, named for all that went into it, and it starts with a checksum of the rest.
"""

import hashlib
import multiprocessing
import os
import pickle
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize

from .fingerprints import digest_of, fingerprint, source_digest

UNUSED_DAYS = 30  # after which a file is removed
NOTICE = "Compiling the simulation for this machine. This takes one to three minutes, and is done once."

# These write the machine code for `table[index]` and `view.table`, which no function names.
_CODE_WRITERS = [str(Path(__file__).with_name(name)) for name in ("native_memory.py", "native_views.py")]
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CodeCache(caching.NullCache):
    """The cache of one function. Numba calls these methods, with a signature for each variant of the function."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        content = _read(self._file_name(sig, target_context.codegen()))
        if content is None:
            announce_compiling()
            return None
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # It holds addresses that are good in this process alone.
            return
        _remove_unused_files()
        _write(self._file_name(sig, cres.codegen), serialize.dumps(cres._reduce()))

    def _file_name(self, signature: Any, generator: Any) -> str:
        config: Any = numba.config
        tools = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        writers = [source_digest(path) for path in _CODE_WRITERS]
        settings = (config.BOUNDSCHECK, config.OPT, config.DEBUGINFO_DEFAULT)
        processor = generator.magic_tuple()
        digest = digest_of(fingerprint(self._function), repr((signature, tools, writers, settings, processor)))
        return f"{self._function.__name__}-{digest[:32]}.code"


@cache
def announce_compiling() -> None:
    """Say once why the program is about to fall silent. Worker processes leave that to the main one."""
    if multiprocessing.parent_process() is None and sys.stderr is not None:
        print(NOTICE, file=sys.stderr, flush=True)


def _read(name: str) -> bytes | None:
    """A file's content, or None if it is missing or damaged. It is then compiled and written again."""
    folder = cache_folder()
    if folder is None:
        return None
    try:
        stored = (folder / name).read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    if stored[:_CHECKSUM_BYTES] != hashlib.sha256(content).digest():
        return None
    with suppress(OSError):
        os.utime(folder / name)  # It is in use.
    return content


def _write(name: str, content: bytes) -> None:
    """Other processes see the whole file or none. A full disk only means compiling again next time."""
    folder = cache_folder()
    if folder is None:
        return
    with suppress(OSError):
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".part", delete=False) as file:
            file.write(hashlib.sha256(content).digest() + content)
        os.replace(file.name, folder / name)


@cache
def _remove_unused_files() -> None:
    """Once in a process that compiles, remove what has not been used for a long time."""
    folder = cache_folder()
    if folder is None:
        return
    oldest = time.time() - UNUSED_DAYS * 24 * 3600
    for path in folder.iterdir():
        with suppress(OSError):
            if path.stat().st_mtime >= oldest:
                continue
            if path.is_dir():  # The first release kept a folder for each state of the sources.
                shutil.rmtree(path)
            else:
                path.unlink()


@cache
def cache_folder() -> Path | None:
    """The first of the usual places that can be written to."""
    system_variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    roots = [os.environ.get("NUMBA_CACHE_DIR"), os.environ.get(system_variable), os.path.expanduser("~/.cache")]
    for root in roots:
        if not root or root.startswith("~"):
            continue
        folder = Path(root) / "rail-rescheduling"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
