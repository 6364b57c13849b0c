"""Text as people save it: UTF-8 or UTF-16, with or without a mark, or in one of the common code pages."""

import codecs
import math
import re
from contextlib import suppress
from functools import cache

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {"gb18030": "GBK", "cp950": "Big5", "cp932": "Shift-JIS", "cp949": "EUC-KR", "cp1252": "Windows-1252"}
# General detectors need long prose. A timetable has a few short names, but they favour these characters.
_RAILWAY = frozenset(
    "车車次站到发發达達时時间間东東西南北中山州阳陽江河海城门門台臺新安京口川平园園桥橋竹义義化林营營港高雄"
    "駅着発刻列番号大田岡横浜"
    "열차번호역명도착출발시각간서울부산대전구동천안광주수원평일"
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
    zeros = {"utf-16-le": start[1::2].count(0), "utf-16-be": start[::2].count(0)}
    if max(zeros.values()) > len(start) // 16:
        return max(zeros, key=zeros.__getitem__)
    text = content.decode("utf-8", "replace")
    faults = text.count("\ufffd") - content.count("\ufffd".encode())
    # A few bad bytes among much good UTF-8 are damage, which `decode` reports, and not another encoding.
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if not faults or beyond_ascii > 4 * faults:
        return "utf-8"
    return _code_page(content, _RAILWAY | frozenset(expected))


def _code_page(content: bytes, likely: frozenset[str]) -> str:
    scores = {}
    for encoding in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            scores[encoding] = _believability(content.decode(encoding), encoding, likely)
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    first_foreign = next(place for place, byte in enumerate(content) if byte > 127)
    row = content.count(b"\n", 0, first_foreign) + 1
    if not ranked or scores[ranked[0]] < 0.5:
        raise InputError(f"row {row}: this is not UTF-8, UTF-16, {', '.join(CODE_PAGES.values())} text; {_ADVICE}")
    if len(ranked) > 1 and scores[ranked[0]] == scores[ranked[1]]:
        raise InputError(f"row {row}: this text could be {CODE_PAGES[ranked[0]]} or {CODE_PAGES[ranked[1]]}; {_ADVICE}")
    return ranked[0]


def _believability(text: str, encoding: str, likely: frozenset[str]) -> float:
    """How believable it is that somebody wrote the characters beyond ASCII: about 1 if so, and 0 if not."""
    marks: list[float] = []
    # A word is a run of such characters, with the Latin letter on either side if there is one.
    for word in set(re.findall(r"[A-Za-z]?[^\x00-\x7f]+[A-Za-z]?", text)):
        foreign = [character for character in word if not character.isascii()]
        if encoding == "cp1252":
            marks += [_western_mark(character, word, len(foreign)) for character in foreign]
        elif len(foreign) == 1 and re.search("[a-z]", word):  # An accented letter, misread with its neighbour.
            marks.append(0)
        else:
            marks += [_asian_mark(character, encoding, likely) for character in foreign]
    return math.fsum(marks) / max(1, len(marks))


def _western_mark(character: str, word: str, foreign: int) -> float:
    """Accented letters stand among plain ones, and seldom more than two together."""
    if foreign > 3 or (foreign == 3 and len(word) < 5):
        return 0
    if not character.isalpha():
        return float(character in "\xa0–—‘’“”…·°€«»×©®")
    if len(word) > foreign or len(word) == 1:
        return 1.1
    return 0


def _asian_mark(character: str, encoding: str, likely: frozenset[str]) -> float:
    """Each standard puts the everyday characters first, and the rarer ones after.

    The same bytes are often everyday characters in Chinese and in Korean. Chinese then wins by a little.
    """
    if character in "\u3000，。、：；（）－—…·" or "０" <= character <= "９":
        return 1
    if encoding == "cp949":
        everyday = 0.9 * (b"\xb0\xa1" <= character.encode("cp949", "ignore") <= b"\xc8\xfe")
    elif encoding == "cp932":
        code = character.encode("shift_jis", "ignore")
        everyday = 0.95 * (len(code) == 2 and b"\x81\x40" <= code <= b"\x98\x72")
    else:
        everyday = _chinese_mark(character)
    if character in likely and (everyday or encoding != "cp949"):
        return 1.5
    return everyday


@cache
def _chinese_mark(character: str) -> float:
    simplified = character.encode("gb2312", "ignore")
    traditional = character.encode("big5", "ignore")
    if b"\xb0\xa1" <= simplified <= b"\xd7\xf9" or b"\xa4\x40" <= traditional <= b"\xc6\x7e":
        return 1
    if simplified > b"\xd7\xf9":
        return 0.4
    return 0
