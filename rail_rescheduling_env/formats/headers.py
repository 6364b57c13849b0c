"""The words that head a table's columns, in the languages that are known.

Words are written without spaces, punctuation or accents, in lower case. Where a table has two headers for one field,
the one that is earlier in its list is read.
"""

import re
from functools import cache, lru_cache
from typing import Literal

from .cells import folded, unaccented
from .units import split_unit

# What heads a column of train numbers beyond doubt. A number outranks any other way of naming a train.
TRAIN_NUMBERS = (
    "trainno trainnumber trainnr trainnum traincode tripshortname headcode reportingnumber servicenumber serviceno "
    "车次 車次 车次号 車次號 列车车次 列車車次 列車番号 列番 열차번호 zugnummer zugnr numerodetrain numerodutrain "
    "numerotrain ndetrain nodetrain notrain ntrain numerodetren numerotren ntren notren numerotreno treinnummer "
    "treinnr tagnummer tagnr numerpociagu nrpociagu cislovlaku junanumero номерпоезда noпоезда"
)
_HEADERS = {
    "train": f"{TRAIN_NUMBERS} train 列车 列車 열차 zug tren treno trein comboio trem tag tog pociag vlak juna поезд "
    "number no nr num nummer numero 番号 번호 номер trainid trip tripid 车号 車號 班次 service "
    "trainname zugname 列車名 列车名称 열차명",
    "station": "station stationname stopname 车站 車站 站名 车站名 車站名 车站名称 車站名稱 站点 站點 停靠站 駅名 駅 "
    "停車駅 停車場 역명 역 정차역 역이름 정차역명 bahnhof haltestelle betriebsstelle gare arret estacion parada "
    "stazione fermata estacao stacja stanice asema stasjon станция location stop stations halt",
    "station_id": "stationid stationcode stopid stopcode 车站代码 車站代碼 电报码 駅コード 역코드",
    "arrival": "arrival arrivaltime arr arrtime arrive arrives arrivetime arrivals scheduledarrival plannedarrival "
    "到 到达 到達 到站 到点 到點 到达时间 到達時間 到站时间 到站時間 到达时刻 到達時刻 抵達 抵達時間 到时 "
    "着 到着 着時刻 到着時刻 到着時間 着時間 도착 도착시각 도착시간 열차도착시각 착 ankunft ankunftszeit ank an "
    "arrivee heuredarrivee heurearrivee llegada horallegada horadellegada arrivo oraarrivo orarioarrivo aankomst "
    "aankomsttijd chegada ankomst przyjazd prijezd прибытие времяприбытия",
    "departure": "departure departuretime dep deptime depart departs departtime departures scheduleddeparture "
    "planneddeparture 发 發 开 開 出发 出發 发车 發車 开车 開車 发点 开点 開點 出发时间 出發時間 发车时间 發車時間 "
    "开车时间 開車時間 离站 離站 离站时间 離站時間 出发时刻 出發時刻 发车时刻 发时 発 出発 発車 発時刻 出発時刻 "
    "発車時刻 出発時間 発車時間 発時間 출발 출발시각 출발시간 열차출발시각 발 abfahrt abfahrtszeit abf ab "
    "heurededepart heuredepart salida horasalida horadesalida partenza orapartenza orariopartenza vertrek "
    "vertrektijd partida avgang afgang odjazd odjezd отправление времяотправления",
    "time": "time scheduledtime plannedtime 时间 時間 时刻 時刻 시각 시간 zeit uhrzeit heure horaire hora ora orario "
    "tijd tid godzina время",
    "event": "event eventtype arrdep arrivaldeparture 事件 到发 到發 着発 発着 ereignis anab evenement evento "
    "type 类型 類型 구분",
    "sequence": "sequence stopsequence seq order stoporder 站序 站次 顺序 順序 停車順 순번 순서 정차순서 reihenfolge "
    "ordre orden ordine volgorde",
    "type": "type traintype class trainclass category kind 类别 類別 类型 類型 车型 車型 车种 車種 种类 種類 列车类型 "
    "列車類型 列车种类 種別 列車種別 열차종별 열차종류 종별 gattung zuggattung zugart typ categorie tipo categoria",
    "priority": "priority rank 优先级 優先級 优先度 優先度 等级 等級 우선순위 prioritat priorite prioridad",
    "weight": "weight 权重 權重 重み 가중치 gewicht poids peso",
    "days": "days runningdays weekdays runs runson operatingdays servicedays daysofoperation daytype dayofweek weekday "
    "行駛日 行驶日 开行日 開行日 运行日 運行日 星期 運転日 曜日 운행일 운행요일 요일 verkehrstage tage wochentag jours "
    "joursdecirculation dias giorni dagen дни day",
    "date": "date servicedate operatingdate rundate 日期 开行日期 開行日期 日付 運転日付 날짜 일자 운행일자 datum "
    "betriebstag fecha data дата",
    "valid_from": "validfrom startdate fromdate datefrom firstdate effectivefrom 开始日期 起始日期 生效日期 開始日 "
    "시작일 gultigab gultigvon datededebut fechainicio",
    "valid_to": "validto validuntil enddate todate dateto lastdate effectiveto 结束日期 截止日期 終了日 종료일 "
    "gultigbis datedefin fechafin",
    "block": "block blockid circuit stock trainset 交路 车底 車底 運用 運用番号 편성 umlauf roulement",
    "pass": "pass passes passing nonstop 通过 通過 是否通过 是否通過 통과 durchfahrt",
    "stops": "stops stopping stop 停车 停車 是否停车 是否停車 停站 정차",
    "track": "track platform plat 股道 到发线 到發線 站台 月台 月臺 番線 着発番線 のりば 승강장 gleis voie quai anden "
    "binario spoor peron путь",
    "tracks": "tracks trackcount numberoftracks platforms 股道数 股道數 到发线数 到發線數 到发线数量 股道数量 gleise "
    "voies",
    "down_tracks": "downtracks tracksdown 下行股道 下行股道数 下行股道數 下行到发线 下行到发线数",
    "up_tracks": "uptracks tracksup 上行股道 上行股道数 上行股道數 上行到发线 上行到发线数",
    "shared_tracks": "sharedtracks tracksshared bothtracks tracksboth shared 共用股道 共用股道数 共用股道數 共用到发线",
    "reserve_tracks": "reservetracks 备用股道 備用股道 备用股道数 备用到发线",
    "km": "km distance kilometre kilometres kilometer kilometers mileage milepost miles mile metres meters dist "
    "chainage 里程 公里 公里标 距离 距離 営業キロ キロ程 キロ 거리 누적거리 영업거리 entfernung distanz streckenkm pk "
    "distancia distanza afstand км расстояние",
    "duration": "duration traveltime journeytime runningtime dwell dwelltime halttime 历时 歷時 运行时间 行車時間 "
    "行车时间 停留时间 所要時間 소요시간 fahrzeit dauer duree duracion",
    "name": "name 名称 名稱",
    # The table of delays.
    "minutes": "minutes delay minute min mins seconds late 晚点 晚點 晚点时间 晚點時間 分钟 分鐘 延误 延誤 誤點 遅延 "
    "遅れ 遅延時間 遅延時分 지연 지연시간 verspatung retard retraso ritardo vertraging atraso",
    "estimate": "estimate estimated 估计 估計 预计 預計 预计晚点",
    # The table of disruptions.
    "kind": "kind type category class 类别 類別 类型 類型 种类 種類",
    "from": "from fromstation startstation origin 起点 起點 起点站 起始站 始站",
    "to": "to tostation endstation destination 终点 終點 终点站 终止站",
    "start": "start starttime begin begins starts 开始 開始 开始时间 開始時間 起始时间",
    "end": "end endtime until ends 结束 結束 结束时间 結束時間 终止时间",
    "min_run": "minrun runningtime runtime 运行时分 運行時分 运行时间",
}
# The fields whose header may end in a unit, as `delay_seconds` does.
_MEASURED = ("km", "minutes", "estimate", "arrival", "departure", "time", "min_run")


@cache
def names_of(field: str) -> tuple[str, ...]:
    return tuple(_HEADERS.get(field, folded(field)).split())


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """A header as it is looked up, without its unit: `Delay (min)` and `delay_min` are both `delay`."""
    whole = unaccented(text[:100])
    before_bracket = folded(re.sub(r"[(（\[].*", "", whole))
    without_unit = folded(unaccented(split_unit(text).name))
    if any(without_unit in names_of(field) for field in _MEASURED):
        return without_unit
    return before_bracket or folded(whole)


def event_named(cell: str) -> Literal["arrival", "departure"] | None:
    """The event that a cell such as `arr`, `Abfahrt` or `D` names."""
    key = header_key(cell)
    if key == "a" or key in names_of("arrival"):
        return "arrival"
    if key == "d" or key in names_of("departure"):
        return "departure"
    return None
