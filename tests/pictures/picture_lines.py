"""The paper's case 4 under other names."""

import json

from rail_rescheduling_env import load_instance

CHINESE = dict(
    zip(
        ["S1", "S2", "S3", "S4", "S5", "S6"],
        ["郑州东", "巩义南", "洛阳龙门", "渑池南", "三门峡南", "西安北"],
        strict=True,
    )
)
MARKUP = {"S2": "</script><img src=x>", "S3": r"$\frac{a$ & _b"}


def renamed(stations, name):
    text = json.dumps(load_instance("zhengxi-case4").to_dict())
    for old, new in stations.items():
        text = text.replace(json.dumps(old), json.dumps(new))
    return load_instance(json.loads(text) | {"name": name})
