"""The one place where files are opened: clear errors on the way in, all or nothing on the way out."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError

PathName = str | os.PathLike[str]
MAX_JSON_BYTES = 200 * 2**20


def read_bytes(path: PathName, limit: int) -> bytes:
    """The file's content. Errors give the cause; the caller adds the file's name."""
    try:
        with open(path, "rb") as file:
            _require_size(os.fstat(file.fileno()).st_size, limit)
            content = file.read(limit + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise unreadable(error) from None
    _require_size(len(content), limit)  # A pipe states no size.
    return content


def _require_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20} MB")


def unreadable(error: Exception) -> InputError:
    """The error for a file that cannot be read, in the system's words where it has any."""
    cause = getattr(error, "strerror", None) or error
    return InputError(f"cannot be read: {cause}")


def read_json(path: PathName) -> Any:
    """Parse a JSON file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    return parse_json(read_bytes(path, MAX_JSON_BYTES))


def parse_json(content: bytes) -> Any:
    if not content.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"line {line}: this is not UTF-8 or UTF-16 text; save the file as UTF-8") from None
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError("not valid JSON (nested too deeply, or a number is too long)") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        counts = Counter(name for name, _ in pairs)
        repeated = max(counts, key=counts.__getitem__)
        raise InputError(f"the field {repeated!r} is given twice in the object that starts {pairs[0]!r:.60}")
    return fields


def require_other_file(output: PathName, inputs: Iterable[PathName | None]) -> None:
    """Refuse to write over a file that the same command reads."""
    for source in inputs:
        with suppress(OSError):
            if source is not None and os.path.samefile(output, source):
                raise InputError(f"{output}: this is also an input, and would be lost; choose another name")


@contextmanager
def replacing(path: PathName) -> Iterator[Path]:
    """Yield a temporary path with the same ending, which becomes `path` only if all goes well."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{target.stem[:80]}.{os.getpid()}.partial{target.suffix}"
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is a folder or a device, not a file")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: PathName, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def write_json(path: PathName, content: Any) -> None:
    """Write JSON with one call, track or delay to a line."""
    if isinstance(content, dict):
        text = "{\n  " + ",\n  ".join(_fields(content, indent="  ")) + "\n}"
    else:
        text = _value(content, indent="")
    write_text(path, text + "\n")


def _fields(content: dict[str, Any], indent: str) -> list[str]:
    return [f"{json.dumps(name, ensure_ascii=False)}: {_value(value, indent)}" for name, value in content.items()]


def _value(value: Any, indent: str) -> str:
    """A value that starts on a line with this `indent`. Only a list of objects takes further lines."""
    if isinstance(value, dict):
        return "{" + ", ".join(_fields(value, indent)) + "}"
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        inner = indent + "  "
        lines = [inner + _value(item, inner) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)
