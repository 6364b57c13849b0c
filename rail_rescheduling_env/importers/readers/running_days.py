"""The days of the week on which a train runs, as people write them. Monday is 0."""

import datetime
import re
from typing import NamedTuple

from ...errors import InputError, unknown
from ...formats.cells import read_date, unaccented

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EVERY_DAY = frozenset(range(7))

_WEEKS = (
    " ".join(WEEKDAYS),
    "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
    "mon tue wed thu fri sat sun",
    "mond tues wedn thur frid satu sund",
    "monda tuesd wedne thurs frida satur sunda",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "montags dienstags mittwochs donnerstags freitags samstags sonntags",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunes martes miercoles jueves viernes sabados domingos",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "segunda terca quarta quinta sexta sabado domingo",
    "mandag tisdag onsdag torsdag fredag lordag sondag",
    "понедельник вторник среда четверг пятница суббота воскресенье",
)
# These are days only in a text that holds nothing else: `Mar` is also a month, and 日 is in many words.
_SHORT_WEEKS = (
    "mo tu we th fr sa su",
    "mo di mi do fr sa so",
    "lun mar mer jeu ven sam dim",
    "lun mar mie jue vie sab dom",
    "一 二 三 四 五 六 日",
    "一 二 三 四 五 六 天",
    "月 火 水 木 金 土 日",
    "월 화 수 목 금 토 일",
)
_SEVERAL_DAYS = {
    "1234567": "daily everyday all taglich tgl quotidien diario giornaliero dagelijks ежедневно 每日 每天 毎日 매일",
    "12345": "weekday weekdays workday workdays wochentags werktag werktags werktage semaine laborable laborables "
    "feriale feriali werkdag werkdagen будни 工作日 平日 평일 주중",
    "67": "weekend weekends wochenende выходные 周末 週末 土休日 土日 土日祝 假日 주말",
    "7": "festivo festivos festivi sonn 休日 휴일",
    "": "holiday holidays feiertag feiertags feiertage feries fetes 祝日 공휴일",
}
_RANGE_WORDS = ("-", "–", "—", "~", "〜", "至", "到", "to", "through", "bis", "au", "a", "al")
_AND_WORDS = ("and", "und", "et", "y", "e", "en", "only", "nur")
_EXCEPT_WORDS = ("except", "excluding", "excl", "not", "no", "ausser", "nicht", "sauf", "excepto", "escluso", "除")
_PHRASES = {"every day": "daily", "tous les jours": "daily", "week-end": "weekend", "fin de semana": "weekend"}


def _by_word(weeks: tuple[str, ...]) -> dict[str, str]:
    return {word: str(day) for week in weeks for day, word in enumerate(week.split(), 1)}


_SHORT_WORDS = _by_word(_SHORT_WEEKS)
_LONG_WORDS = _by_word(_WEEKS) | {word: days for days, words in _SEVERAL_DAYS.items() for word in words.split()}
for _word, _day in _SHORT_WORDS.items():
    if not _word.isascii():
        _LONG_WORDS |= {form.format(_word): _day for form in ("星期{}", "周{}", "週{}", "{}曜日", "{}曜", "{}요일")}
_UNSPACED = sorted((word for word in _LONG_WORDS if word > "\u2e80"), key=len, reverse=True)
_TOKEN = re.compile("|".join([*_UNSPACED, "[a-zа-я]+", r"\S"]))


class ChosenDay(NamedTuple):
    """The day that the user asked for."""

    date: datetime.date | None = None
    weekday: int | None = None


def chosen_day(date: str | datetime.date | None, weekday: str | None) -> ChosenDay:
    if date is not None and weekday is not None:
        raise InputError("give a date or a weekday, not both")
    if isinstance(date, datetime.date):
        date = date.isoformat()[:10]
    if date is not None:
        day = read_date(str(date))
        return ChosenDay(day, day.weekday())
    if weekday is None:
        return ChosenDay()
    try:
        (number,) = running_days(str(weekday))
    except ValueError:
        raise unknown("weekday", weekday, WEEKDAYS) from None
    return ChosenDay(weekday=number)


def running_days(text: str) -> frozenset[int]:
    """Read `1234567`, `1----6-`, `1111100`, `MTWTF--`, `Mon-Fri`, `daily except Sunday` or `周一至周五`."""
    plain = unaccented(text[:200])
    if re.fullmatch("[01]{7}|[yn]{7}", plain):
        return frozenset(day for day in range(7) if plain[day] in "1y")
    if re.fullmatch("[-1m._][-2t._][-3w._][-4t._][-5f._][-6s._][-7s._]", plain):
        return frozenset(day for day in range(7) if plain[day].isalnum())
    days = _days_of(_tokens(plain))
    if not days:
        raise InputError(f"{text[:60]!r} does not name running days; write 1234567, 1----6-, Mon-Fri or daily")
    return days


def days_in_heading(text: str) -> frozenset[int] | None:
    """The days that a sheet's name or a title speaks of, as `Southbound (Mon-Fri)` does. None if there are none."""
    tokens = [token for token in _tokens(unaccented(text[:200])) if not token.isdigit()]
    named = [token for token in tokens if token in _LONG_WORDS or token in _SHORT_WORDS]
    if named != ["mar"] and not re.search(r"\d", text) and _days_of(tokens):
        return _days_of(tokens)
    kept: list[str] = []
    for place, token in enumerate(tokens):
        if token in _EXCEPT_WORDS or token in _LONG_WORDS:
            kept.append(token)
        elif token in _RANGE_WORDS and 0 < place < len(tokens) - 1:
            first, last = tokens[place - 1], tokens[place + 1]
            if _is_spelt_day(first) and _is_spelt_day(last):
                kept += [first, token, last]
    return _days_of(kept) or None


def _is_spelt_day(token: str) -> bool:
    return token in _LONG_WORDS or token in _SHORT_WORDS


def _tokens(plain: str) -> list[str]:
    for phrase, word in _PHRASES.items():
        plain = plain.replace(phrase, word)
    return _TOKEN.findall(plain)


def _days_of(tokens: list[str]) -> frozenset[int]:
    """No days, if a token is not understood."""
    for place, token in enumerate(tokens):
        if token in _EXCEPT_WORDS:
            excepted = _days_of(tokens[place + 1 :])
            if not excepted:
                return frozenset()
            return (_days_of(tokens[:place] or ["daily"])) - excepted
    digits = "".join(map(_as_digits, tokens))
    digits = re.sub("([1-7])-([1-7])", _span, digits)
    if not re.fullmatch("[-1-7,]*", digits):
        return frozenset()
    return frozenset(int(digit) - 1 for digit in digits if digit.isdigit())


def _as_digits(token: str) -> str:
    if token in _RANGE_WORDS:
        return "-"
    if token == ".":
        return ""
    if token in _AND_WORDS or token in ",;/、・·&+()":
        return ","
    return _LONG_WORDS.get(token, _SHORT_WORDS.get(token, token))


def _span(ends: re.Match[str]) -> str:
    """`5-1` is `5671`."""
    first = int(ends[1]) - 1
    length = (int(ends[2]) - int(ends[1])) % 7 + 1
    return "".join(str((first + step) % 7 + 1) for step in range(length))
