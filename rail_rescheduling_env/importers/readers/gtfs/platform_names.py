"""What the name of a stop says of its platform or its direction, in the languages that are known."""

import re

from ....formats.cells import tidy

_PLATFORM = (
    r"platform|plat|plt|pl|track|trk|gleis|gl|bahnsteig|bstg|steig|voie|quai|binario|bin|v[ií]a|and[eé]n|spoor|perron|"
    r"sp[åa]r|spor|tor|peron|kolej|n[áa]stupi[šs]t[ěe]|raide|laituri|v[áa]g[áa]ny|plataforma|linha|путь|платформа"
)
# A word such as `via` or `Tor` is also part of names, so what follows it must look like the number of a platform.
_NUMBER = r"(?:[0-9]{1,3} ?[a-z]{0,2}|[a-z][0-9]{0,2}|[ivx]{1,4})(?:[-/+][0-9a-z]{1,3})?"
_DIRECTION = r"(?:north|south|east|west|in|out)bound|[nsew]b|上り|下り|上行|下行|상행|하행"
_ASIAN_PLATFORM = (
    r"第?[0-9０-９一二三四五六七八九]{1,2} ?(?:番線|番のりば|番ホーム|号?站台|號?月[台臺]|道|번 ?(?:승강장|홈|선))"
)
_SUFFIX = re.compile(
    rf"""(?:
        [-–,/:(（\[ ]+ (?: {_DIRECTION} | (?:{_PLATFORM})(?:\.?[ ]|\.|(?=[0-9])){_NUMBER.replace(" ", "[ ]")}
                        | [0-9]{{1,2}}\.?[ ](?:{_PLATFORM}) | (?:richtung|richting|direction|direzione)[ ].+ )
        | [-–,/:(（\[ ]* (?: {_ASIAN_PLATFORM.replace(" ", "[ ]")} | (?:上り|下り)(?:ホーム|線) )
    ) [)）\]]? $""",
    re.IGNORECASE | re.VERBOSE,
)


def without_platform(name: str) -> str:
    """`Beech Gleis 2`, `Beech (Southbound)` and `Beech 2番線` are all `Beech`."""
    name = tidy(name[:300])
    for _ in range(2):  # It may give a direction and a platform.
        name = _SUFFIX.sub("", name) or name
    return name


def without_number(name: str) -> str:
    """In a language that is not known, the platforms of a station still differ only in a last number or letter."""
    return re.sub(rf"(?i)[-,(#. ]+{_NUMBER}\)?$", "", name)


def track_of(platform_code: str) -> str | None:
    """Some feeds give a direction as the platform_code, which does not say which track a train uses."""
    code = tidy(platform_code)
    if not code or re.fullmatch(_DIRECTION, code, re.IGNORECASE):
        return None
    return re.sub(rf"(?i)^(?:{_PLATFORM})\.? ", "", code)
