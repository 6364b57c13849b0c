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

from .fingerprints import describe_types, digest_of, fingerprint, source_digest

UNUSED_DAYS = 30  # after which a file is removed
QUIET = "RAIL_RESCHEDULING_QUIET"  # Set this environment variable to go without the notice.

_NOTICE = "Compiling for this machine, which can take a minute or two."
_IS_KEPT = "The result is kept for later runs."
_IS_NOT_KEPT = "The result cannot be kept: set NUMBA_CACHE_DIR to a folder that can be written to."

# These shape the machine code, as for `table[index]` and `view.table`, though no function names them.
_CODE_WRITERS = ("decorators.py", "native_memory.py", "native_views.py")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CodeCache(caching.NullCache):
    """The cache of one function. Numba calls these methods, with a signature for each variant of the function."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        folder = _cache_folder()
        if folder is None:
            _announce_compiling(_IS_NOT_KEPT)
            return None
        content = _read(folder / self._file_name(sig, target_context.codegen()))
        if content is not None:
            with suppress(ImportError, AttributeError):  # It names a class that has since been moved.
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(content))
        _announce_compiling(_IS_KEPT)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        folder = _cache_folder()
        # Code with dynamic globals holds addresses that are good in this process alone.
        if folder is None or cres.library.has_dynamic_globals:
            return
        _remove_unused_files(folder)
        _write(folder / self._file_name(sig, cres.codegen), serialize.dumps(cres._reduce()))

    def _file_name(self, signature: Any, generator: Any) -> str:
        config: Any = numba.config
        tools = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        settings = (config.BOUNDSCHECK, config.OPT, config.DEBUGINFO_DEFAULT)
        processor = generator.magic_tuple()
        circumstances = repr((tools, _writers_digest(), settings, processor))
        digest = digest_of(fingerprint(self._function), describe_types(signature), circumstances)
        return f"{self._function.__name__}-{digest[:32]}.code"


@cache
def _writers_digest() -> str:
    return digest_of(*(source_digest(str(Path(__file__).with_name(name))) for name in _CODE_WRITERS))


def _announce_compiling(outcome: str) -> None:
    """Say once why the program is about to fall silent."""
    if os.environ.get(QUIET) or sys.stderr is None or not _speaks_for_the_program():
        return
    os.environ[QUIET] = "1"  # The processes that this one starts need not say it again either.
    print(_NOTICE, outcome, file=sys.stderr, flush=True)


def _speaks_for_the_program() -> bool:
    """Whether this is the main process or its first worker. With `SubprocVecEnv`, only the workers compile."""
    return multiprocessing.parent_process() is None or multiprocessing.current_process().name.endswith("-1")


def _read(path: Path) -> bytes | None:
    """A file's content, or None if it is missing or damaged. It is then compiled and written again."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    if stored[:_CHECKSUM_BYTES] != hashlib.sha256(content).digest():
        return None
    with suppress(OSError):
        os.utime(path)  # It is in use.
    return content


def _write(path: Path, content: bytes) -> None:
    """Other processes see the whole file or none. A full disk only means compiling again next time."""
    with suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent, suffix=".part") as workplace:
        unfinished = Path(workplace) / path.name
        unfinished.write_bytes(hashlib.sha256(content).digest() + content)
        unfinished.replace(path)


@cache
def _remove_unused_files(folder: Path) -> None:
    """Once in a process that compiles, remove what has not been used for a long time."""
    oldest = time.time() - UNUSED_DAYS * 24 * 3600
    for path in folder.glob("*"):
        with suppress(OSError):
            if path.stat().st_mtime >= oldest:
                continue
            if path.is_dir():  # The first release kept a folder for each state of the sources.
                shutil.rmtree(path)
            else:
                path.unlink()


def _cache_folder() -> Path | None:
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
