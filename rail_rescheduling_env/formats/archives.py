"""Zip files, as used by GTFS and xlsx, opened only after their stated sizes have been checked."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from .files import unreadable

MAX_COMPRESSION = 250  # Real timetables shrink to a tenth or a fiftieth.
HARMLESS_BYTES = 32 * 2**20  # Up to this size, any compression is accepted.


def require_unpacked_size(archive: zipfile.ZipFile, limit: int) -> None:
    """`zipfile` never reads past a member's stated size, so the directory can be trusted for this."""
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    if size > limit:
        raise InputError(f"unpacked, it would take {size // 2**20:,} MB; the limit is {limit // 2**20:,} MB")
    packed_size = sum(member.compress_size for member in members)
    if size > HARMLESS_BYTES and size > MAX_COMPRESSION * packed_size:
        raise InputError(
            f"unpacked, it would take {size // 2**20:,} MB; the limit is {MAX_COMPRESSION} times its packed size"
        )


@contextmanager
def unpacking() -> Iterator[None]:
    """Turn what a damaged or locked archive raises into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError) as error:
        raise unreadable(error) from None
