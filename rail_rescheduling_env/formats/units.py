"""Distances and lengths of time, whose unit may stand in the header or in the cell."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from ..errors import InputError
from .cells import folded, read_number, read_whole, unaccented


def _by_word(sizes: dict[float, str]) -> dict[str, float]:
    return {word: size for size, words in sizes.items() for word in words.split()}


_METRE = 0.001
KILOMETRES = _by_word(
    {
        1: "km kms kilometre kilometres kilometer kilometers kilometros chilometri 公里 千米 キロ 킬로미터 км",
        _METRE: "m metre metres meter meters metern metro metros metri 米 公尺 メートル 미터 м",
        0.1: "hm",
        1.609344: "mi mile miles mileage milepost meilen millas milles 英里 マイル 마일",
        0.0201168: "ch chains",
        0.0009144: "yd yds yards",
        0.0003048: "ft feet",
    }
)
SECONDS = _by_word(
    {
        1: "s sec secs second seconds sek sekunden secondes seg segundos secondi seconden 秒 秒数 秒钟 초 с сек",
        0.001: "ms milliseconds",
        60: "m mn min mins minute minutes minuten minutos minuti 分 分钟 分鐘 분 мин",
        3600: "h hr hrs hour hours std stunden heures horas ore 小时 小時",
    }
)
# What stands in brackets after a header and is no unit.
_REMARKS = frozenset(
    {"cumulative", "cum", "total", "approx", "planned", "actual", "optional", "required", "累计", "累計", "누적"}
)
_GLUED_UNIT = re.compile("(.{2,}?)(分钟|分鐘|秒数|秒钟|公里|英里|[分秒米분초])")
_LINKS = ("in", "en")


class HeaderParts(NamedTuple):
    """`words` may hold a unit. They are those in the header's brackets, or else its last one."""

    name: str
    words: list[str]
    bracketed: bool = False


def split_unit(header: str) -> HeaderParts:
    """Part `Delay (s)`, `delay_sec`, `delaySeconds`, `Distance in miles` or `晚点分钟`."""
    plain = unicodedata.normalize("NFKC", header[:100])
    in_brackets = re.fullmatch(r"(.+?)[(\[]([^)\]]*)[)\]]?.*", plain)
    if in_brackets:
        return HeaderParts(in_brackets[1], _words(in_brackets[2]), bracketed=True)
    words = _words(re.sub("(?<=[a-z])(?=[A-Z])", " ", plain))
    if len(words) > 1 and (words[-1] in KILOMETRES or words[-1] in SECONDS):
        name = " ".join(word for word in words[:-1] if word not in _LINKS)
        return HeaderParts(name, words[-1:])
    glued = _GLUED_UNIT.fullmatch(plain)
    if glued:
        return HeaderParts(glued[1], [glued[2]])
    return HeaderParts(plain, [])


def _words(text: str) -> list[str]:
    """A pattern such as `h:mm` stays one word, since its `h` is no unit."""
    return re.findall(r"(?:[^\W_]|:)+", unaccented(text))


def unit_of(header: str, units: dict[str, float]) -> float | None:
    """The size of the unit that a header names. One that is not understood is refused, and not taken for the usual."""
    name, words, bracketed = split_unit(header)
    own_unit = units.get(folded(unaccented(name)))
    if own_unit is not None and words == ["s"]:  # `minute(s)`
        return own_unit
    sizes = [units[word] for word in words if word in units]
    scaled = any(word[0].isdigit() for word in words)  # `(100 m)`
    if sizes and not scaled:
        return sizes[0]
    lone_word = bracketed and len(words) == 1 and words[0] not in _REMARKS
    if sizes or (lone_word and own_unit is None):
        raise InputError(f"the header's unit {' '.join(words)!r} is not known; write (km), (m), (miles), (min) or (s)")
    return own_unit


def km_reader(header: str) -> Callable[[str], float]:
    """A reader of the distances below this header."""

    def read(text: str) -> float:
        post = re.fullmatch(r"(?i)[a-z]{0,2}k?([0-9]{1,5})\+([0-9]{3})", text)  # A kilometre post: `K12+345`.
        if post:
            return int(post[1]) + int(post[2]) * _METRE
        number, size = _number_and_unit(text, KILOMETRES)
        size = size or unit_of(header, KILOMETRES) or 1
        if size <= _METRE and re.fullmatch(r"[1-9][0-9]{0,2}([,.][0-9]{3})+", number):
            number = re.sub("[,.]", "", number)  # Nobody gives a line in millimetres, so the marks part thousands.
        return round(read_number(number) * size, 6)

    return read


def minutes_reader(header: str) -> Callable[[str], int]:
    """A reader of the lengths of time below this header. Other units are rounded to the nearest minute."""

    def read(text: str) -> int:
        number, size = _number_and_unit(text, SECONDS)
        size = size or unit_of(header, SECONDS) or 60
        if size == 60:
            return read_whole(number)
        return math.floor(read_number(number) * size / 60 + 0.5)

    return read


def _number_and_unit(text: str, units: dict[str, float]) -> tuple[str, float | None]:
    parts = re.fullmatch(r"(.*[0-9]) ?([^\W\d]+)\.?", unaccented(text[:60]))
    if parts and parts[2] in units:
        return parts[1], units[parts[2]]
    return text, None
