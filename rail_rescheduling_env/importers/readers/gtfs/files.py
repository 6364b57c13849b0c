"""The files of a GTFS feed, in a folder or a zip, read a row at a time."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO

from ....errors import InputError, located
from ....formats.archives import require_unpacked_size, unpacking
from ....formats.columns import HEADER_ROWS
from ....formats.encodings import CODE_PAGES, detect
from ....formats.sheets import delimited_rows

MAX_FEED_BYTES = 8 * 2**30  # unpacked
MAX_INNER_ZIP_BYTES = 500 * 2**20
MAX_LINE = 2**20
_SAMPLE = 4 * 2**20
_MAIN = "stop_times.txt"

Opener = Callable[[], IO[bytes]]


class FeedFiles:
    def __init__(self, files: dict[str, Opener], encoding: str | None) -> None:
        self._files = files
        self._encoding = encoding
        self.guessed: dict[str, str] = {}  # the code page of each file that is not Unicode

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def read(self, name: str, required: Sequence[str], optional: Sequence[str], take: Callable[..., None]) -> None:
        """Call `take(row number, *cells)` for each row, with the cells of the named columns."""
        if name not in self._files:
            raise InputError(f"the feed has no {name}")
        with located(name), unpacking(), self._files[name]() as file:
            rows = delimited_rows(self._lines(name, file))
            header = _header(rows, required)
            if header is None:
                return
            size = len(header)
            # An empty cell is added to each row, and stands for any absent column.
            column_of = {field: column for column, field in reversed(list(enumerate(header)))}
            pick = itemgetter(*(column_of.get(field, size) for field in (*required, *optional)))
            key = column_of[required[0]]
            for number, cells in rows:
                if len(cells) != size:
                    cells = _fitted(cells, size, number)
                is_empty = not cells[key].strip() and not "".join(cells).strip()
                if is_empty or cells[key] == required[0]:  # Feeds that were joined may repeat their header.
                    continue
                cells.append("")
                try:  # This runs for millions of rows, and `located` is slow.
                    take(number, *map(str.strip, pick(cells)))
                except InputError as error:
                    raise InputError(f"row {number}: {error}") from None

    def _lines(self, name: str, file: IO[bytes]) -> Iterator[str]:
        sample = file.read(_SAMPLE)
        if len(sample) == _SAMPLE:  # It may end in the middle of a character.
            sample = sample[: sample.rfind(b"\n") + 1]
        encoding = detect(sample, self._encoding)
        if encoding in CODE_PAGES and self._encoding is None:
            self.guessed[name] = CODE_PAGES[encoding]
        file.seek(0)
        text = io.TextIOWrapper(file, encoding, newline="")
        try:
            for line in iter(partial(text.readline, MAX_LINE), ""):
                if len(line) == MAX_LINE:
                    raise InputError(f"a row is longer than the limit of {MAX_LINE:,} characters")
                yield line.strip("\ufeff\x1a")
        except UnicodeError:
            raise InputError(f"this is not {encoding} text; save it as UTF-8, or give --encoding") from None


def _fitted(cells: list[str], size: int, number: int) -> list[str]:
    if "".join(cells[size:]).strip():
        raise InputError(f"row {number} has {len(cells)} cells and the header has {size}")
    return cells[:size] + [""] * (size - len(cells))


def _header(rows: Iterator[tuple[int, list[str]]], required: Sequence[str]) -> list[str] | None:
    """None for an empty file."""
    missing = None
    for _, cells in islice(rows, HEADER_ROWS):
        header = [cell.strip().lower().replace(" ", "_") for cell in cells]
        absent = [field for field in required if field not in header]
        if not absent:
            twice = [field for field in required if header.count(field) > 1]
            if twice:
                raise InputError(f"two columns are headed {twice[0]}")
            return header
        if any(header) and (missing is None or len(absent) < len(missing)):
            missing = absent
    if missing:
        raise InputError(f"the header has no column {missing[0]}")
    return None


@contextmanager
def open_feed(path: Path, encoding: str | None) -> Iterator[FeedFiles]:
    with ExitStack() as stack:
        with unpacking():
            if path.is_dir():
                files = _folder(path)
            else:
                archive = stack.enter_context(zipfile.ZipFile(path))
                files = _archive(archive, depth=0)
        yield FeedFiles(files, encoding)


def _folder(path: Path) -> dict[str, Opener]:
    for pattern in ("*", "*/*", "*/*/*"):
        found = {file.relative_to(path).as_posix(): file for file in path.glob(pattern) if file.is_file()}
        files = _beside_stop_times(list(found))
        if files:
            size = sum(found[name].stat().st_size for name in files.values() if name.lower().endswith(".txt"))
            if size > MAX_FEED_BYTES:
                raise InputError(f"the feed takes {size // 2**20:,} MB; the limit is {MAX_FEED_BYTES // 2**20:,} MB")
            return {short: partial(_open, found[name]) for short, name in files.items()}
    raise InputError(f"this folder is not a GTFS feed: it has no {_MAIN}")


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _archive(archive: zipfile.ZipFile, depth: int) -> dict[str, Opener]:
    require_unpacked_size(archive, MAX_FEED_BYTES)
    names = [name for name in archive.namelist() if "__MACOSX" not in name]
    files = _beside_stop_times(names)
    if files:
        return {short: partial(archive.open, name) for short, name in files.items()}
    inner = [name for name in names if name.lower().endswith(".zip")]
    if len(inner) > 1:
        raise InputError(f"this zip holds several others ({', '.join(inner[:6])}); unpack it and import one")
    if not inner or depth == 2:
        raise InputError(f"this zip is not a GTFS feed: it has no {_MAIN}")
    require_unpacked_size(archive, MAX_INNER_ZIP_BYTES)
    return _archive(zipfile.ZipFile(io.BytesIO(archive.read(inner[0]))), depth + 1)


def _beside_stop_times(names: list[str]) -> dict[str, str]:
    paths = {name: PurePosixPath(name.replace("\\", "/")) for name in names}
    folders = sorted({path.parent for path in paths.values() if path.name.lower() == _MAIN})
    if len(folders) > 1:
        raise InputError(f"there are several feeds here ({', '.join(map(str, folders[:6]))}); import one of them")
    return {path.name.lower(): name for name, path in paths.items() if path.parent in folders}
