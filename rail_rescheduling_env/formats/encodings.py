"""Text as people save it: UTF-8 or UTF-16, with or without a mark, GBK, Big5 or Windows-1252."""

import codecs
import re
from collections import Counter
from functools import cache

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {"gb18030": "GBK", "cp950": "Big5", "cp1252": "Windows-1252"}
# General detectors need long prose. A timetable has a few short names, but they favour these characters.
_RAILWAY = frozenset(
    "车車次站到发發达達时時间間东東西南北中山州阳陽江河海城门門台臺新安京口川平园園桥橋竹义義化林营營港高雄"
)
_ADVICE = "save the file as UTF-8, or for `import` name its encoding with --encoding"


def decode(content: bytes, encoding: str | None = None, expected: str = "") -> tuple[str, str]:
    """The text and its encoding. `expected` holds names that the text is likely to mention."""
    encoding = detect(content, encoding, expected)
    try:
        return content.decode(encoding).lstrip("\ufeff"), encoding
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"row {line}: this is not {encoding} text; {_ADVICE}") from None


def detect(content: bytes, stated: str | None = None, expected: str = "") -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if stated is not None:
        try:
            "train".encode(stated)
        except (LookupError, ValueError):
            raise InputError(f"there is no encoding {stated!r}; try utf-8, gbk, big5 or windows-1252") from None
        return stated
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    text = content.decode("utf-8", "replace")
    faults = text.count("\ufffd") - content.count("\ufffd".encode())
    # A few bad bytes among much good UTF-8 are damage, which `decode` reports, and not another encoding.
    if not faults or len(text) - len(text.encode("ascii", "ignore")) > 4 * faults:
        return "utf-8"
    return _code_page(content, _RAILWAY | frozenset(expected))


def _code_page(content: bytes, likely: frozenset[str]) -> str:
    scores = {}
    for encoding in CODE_PAGES:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        words = set(re.findall(r"[A-Za-z]?[^\x00-\x7f]+[A-Za-z]?", text))
        marks = Counter(mark for word in words for mark in _marks(word, likely, chinese=encoding != "cp1252"))
        scores[encoding] = sum(mark * count for mark, count in marks.items()) / max(1, marks.total())
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    row = content.count(b"\n", 0, next(place for place, byte in enumerate(content) if byte > 127)) + 1
    if not ranked or scores[ranked[0]] < 0.5:
        raise InputError(f"row {row}: this is not UTF-8, UTF-16, GBK, Big5 or Windows-1252 text; {_ADVICE}")
    if len(ranked) > 1 and scores[ranked[0]] == scores[ranked[1]]:
        raise InputError(f"row {row}: this text could be {CODE_PAGES[ranked[0]]} or {CODE_PAGES[ranked[1]]}; {_ADVICE}")
    return ranked[0]


def _marks(word: str, likely: frozenset[str], *, chinese: bool) -> list[float]:
    """For each character beyond ASCII, how believable it is that somebody wrote it here."""
    foreign = [character for character in word if not character.isascii()]
    if chinese:
        inside_latin = len(foreign) == 1 and any(c.isascii() and c.islower() for c in word)
        return [0 if inside_latin else 1.5 if c in likely else _commonness(c) for c in foreign]
    latin = len(foreign) <= 2 or (len(foreign) == 3 and len(word) == 5)
    return [
        latin * (1.1 * (len(word) > len(foreign) or len(word) == 1) if c.isalpha() else c in "\xa0–—‘’“”…·°€«»×©®")
        for c in foreign
    ]


@cache
def _commonness(character: str) -> float:
    """Both standards put the everyday characters first, and the rarer ones after."""
    simplified, traditional = character.encode("gb2312", "ignore"), character.encode("big5", "ignore")
    if b"\xb0\xa1" <= simplified <= b"\xd7\xf9" or b"\xa4\x40" <= traditional <= b"\xc6\x7e":
        return 1
    if character in "\u3000，。、：；（）－—…·　" or "０" <= character <= "９":
        return 1
    return 0.4 if simplified > b"\xd7\xf9" else 0
