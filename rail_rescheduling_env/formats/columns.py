"""Finding a table's header and its columns, in English or Chinese, in any case and order."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from ..errors import InputError
from .cells import folded
from .sheets import Row, Sheet

T = TypeVar("T")

# Where a table has two headers of one field, the earlier in its list is read.
_HEADERS = {
    "train": "train trainname trainno trainnumber trainnr trainnum traincode tripshortname trainid trip tripid "
    "车次 車次 车次号 車次號 列车 列車 列车车次 列車車次 车号 車號 班次 service number no",
    "station": "station stationname stopname 车站 車站 站名 车站名 車站名 车站名称 車站名稱 站点 站點 停靠站 "
    "location stop",
    "station_id": "stationid stationcode stopid stopcode 车站代码 車站代碼 电报码",
    "arrival": "arrival arrivaltime arr arrtime arrive arrives arrivetime scheduledarrival plannedarrival "
    "到 到达 到達 到站 到点 到點 到达时间 到達時間 到站时间 到站時間 到达时刻 到達時刻 抵達 抵達時間 到时",
    "departure": "departure departuretime dep deptime depart departs departtime scheduleddeparture planneddeparture "
    "发 發 开 開 出发 出發 发车 發車 开车 開車 发点 开点 開點 出发时间 出發時間 发车时间 發車時間 开车时间 開車時間 "
    "离站 離站 离站时间 離站時間 出发时刻 出發時刻 发车时刻 发时",
    "time": "time 时间 時間 时刻 時刻",
    "sequence": "sequence stopsequence seq order stoporder 站序 站次 顺序 順序",
    "kind": "type traintype class trainclass category kind 类别 類別 类型 類型 车型 車型 车种 車種 种类 種類 "
    "列车类型 列車類型 列车种类",
    "priority": "priority rank 优先级 優先級 优先度 優先度 等级 等級",
    "weight": "weight 权重 權重",
    "days": "days runningdays weekdays runs runson operatingdays 行駛日 行驶日 开行日 開行日 运行日 運行日 星期",
    "date": "date servicedate 日期 开行日期 開行日期",
    "passes": "pass passes passing nonstop 通过 通過 是否通过 是否通過",
    "stops": "stops stopping stop 停车 停車 是否停车 是否停車 停站",
    "track": "track platform 股道 到发线 到發線 站台 月台 月臺",
    "tracks": "tracks trackcount numberoftracks platforms 股道数 股道數 到发线数 到發線數 到发线数量 股道数量",
    "reserve_tracks": "reservetracks 备用股道 備用股道 备用股道数 备用到发线",
    "headway": "headway 追踪间隔 追蹤間隔 间隔 間隔",
    "km": "km distance distancekm kilometre kilometres kilometer kilometers 里程 公里 公里标 距离 距離",
    "duration": "duration traveltime journeytime runningtime 历时 歷時 运行时间 行車時間 行车时间",
    "name": "name 名称 名稱",
    "event": "event 事件 到发 到發 type 类型 類型",
    "minutes": "minutes delay delayminutes delaymin min mins 晚点 晚點 晚点时间 晚點時間 晚点分钟 晚點分鐘 "
    "分钟 分鐘 延误 延誤 誤點",
    "estimate": "estimate estimated estimateminutes 估计 估計 预计 預計 预计晚点",
}
HEADER_ROWS = 50  # How far down a header may be.


class Table(NamedTuple):
    """The rows below a header, and the column of each field that the header names."""

    header: Row
    columns: dict[str, int]
    rows: list[Row]

    def text(self, row: Row, field: str) -> str:
        return row.cell(self.columns.get(field))

    def optional(self, row: Row, field: str, read: Callable[[str], T]) -> T | None:
        text = self.text(row, field)
        try:
            return read(text) if text else None
        except InputError as error:
            raise self.fault(row, field, error) from None

    def get(self, row: Row, field: str, read: Callable[[str], T]) -> T:
        value = self.optional(row, field, read)
        if value is None:
            raise self.fault(row, field, "the cell is empty")
        return value

    def fault(self, row: Row, field: str, cause: object) -> InputError:
        return InputError(f"row {row.number}, column {self.header.cell(self.columns[field])!r}: {cause}")

    def unread(self) -> list[str]:
        """The other columns. One that has cells and no header goes by its number."""
        return [
            name or f"column {column + 1}"
            for column, name in enumerate(self.header.cells)
            if column not in self.columns.values() and (name or any(row.cell(column) for row in self.rows))
        ]


def names_of(field: str) -> list[str]:
    return _HEADERS[field].split() if field in _HEADERS else [folded(field)]


def header_key(text: str) -> str:
    """A header without its unit: `Delay (min)` is `delay`."""
    return folded(re.sub(r"[(（\[].*", "", text[:100])) or folded(text[:100])


def tables(sheet: Sheet, fields: Sequence[str], required: Iterable[Sequence[str]]) -> Iterable[Table]:
    """The table below each row that could be a header: one that has a field of each group in `required`."""
    groups = [{name for field in group for name in names_of(field)} for group in required]
    for place, header in enumerate(sheet.rows[:HEADER_ROWS]):
        keys = [header_key(cell) for cell in header.cells]
        if all(group.intersection(keys) for group in groups):
            rows = [row for row in sheet.rows[place + 1 :] if row.cells != header.cells]
            yield Table(header, _columns(header, keys, fields, rows), rows)


def find_table(sheets: Sequence[Sheet], fields: Sequence[str], required: Sequence[str]) -> Table:
    for sheet in sheets:
        for table in tables(sheet, fields, [[field] for field in required]):
            require_header_width(table)
            return table
    raise no_header(sheets[0], f"the columns {', '.join(required)}")


def no_header(sheet: Sheet, wanted: str) -> InputError:
    widest = max(sheet.rows[:HEADER_ROWS], key=lambda row: len(row.cells))
    return InputError(f"no header names {wanted}; row {widest.number} has {', '.join(widest.cells)[:120]!r}")


def require_header_width(table: Table) -> None:
    """A cell beyond the header usually means that an unquoted comma has shifted its row."""
    for row in table.rows:
        if len(row.cells) > len(table.header.cells):
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells and the header has {len(table.header.cells)}; "
                f"give {row.cells[-1][:40]!r} a header, or put quotation marks round a cell that holds a comma"
            )


def _columns(header: Row, keys: list[str], fields: Sequence[str], rows: list[Row]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for field in fields:
        names = names_of(field)
        found = [column for column, key in enumerate(keys) if key in names and column not in columns.values()]
        if len(found) > 1 and field in ("arrival", "departure"):
            # A train's own departure time may stand beside that of each call. It changes far less often.
            changes = {c: sum(a != b for a, b in pairwise(filter(None, (r.cell(c) for r in rows)))) for c in found}
            found = [column for column in found if changes[column] > 0.6 * max(changes.values())] or found
        if found:
            best = min(found, key=lambda column: names.index(keys[column]))
            for other in found:
                if keys[other] == keys[best] != "" and any(row.cell(other) != row.cell(best) for row in rows):
                    raise InputError(
                        f"row {header.number}: columns {best + 1} and {other + 1} are both headed "
                        f"{header.cells[best]!r} and differ; remove or rename one"
                    )
            columns[field] = best
    return columns
