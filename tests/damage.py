"""Seeded damage to files, for fuzzing the readers."""

import copy

CELLS = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1",
        "7",
        "1.5",
        "1,5",
        "1e9",
        "9" * 30,
        "nan",
        "inf",
        "²",
        "٣",
        "--:--",
        "xxxxx",
        "|",
        '"',
        "'",
    ),
    *("0:00", "6:12", "23:59", "24:00", "335:59", "9999999:00", "12:61", "6:05 PM", "2026-01-05 6:00", "0001-01-01"),
    *("99991231", "00010101", "=1+1", "车站", "train", "\0", "\x1b[2J", "[]", "{}", "null", "x" * 300),
]
VALUES = [None, True, 0, -1, 1, 1.5, 10**30, 1e308, float("nan"), [], {}, [[]], [{}], {"name": 1}, "\ud800", *CELLS]


def damaged_table(text, rng):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(rng.randint(1, 3)):
        row, other = rng.choice(rows), rng.choice(rows)
        column, kind = rng.randrange(len(row)), rng.randrange(8)
        if kind < 3:
            row[column] = rng.choice(CELLS)
        elif kind < 5:
            row[column] = other[column % len(other)]
        elif kind == 5:
            rows.insert(rng.randrange(len(rows)), list(row))
        elif kind == 6 and len(rows) > 1:
            rows.remove(row)
        else:
            rows = [cells[:column] + cells[column + 1 :] or [""] for cells in rows]
    return "\n".join(map(",".join, rows))


def damaged_bytes(content, rng):
    place = rng.randrange(len(content))
    return content[:place] + rng.randbytes(rng.randrange(4)) + content[place + rng.choice([0, 1, 2, 20, 10**6]) :]


def damaged_json(content, rng):
    content = copy.deepcopy(content)
    places = list(_places(content))
    parent, key = rng.choice(places)
    other, other_key = rng.choice(places)
    if rng.random() < 0.2:
        del parent[key]
    else:
        parent[key] = copy.deepcopy(rng.choice(VALUES) if rng.random() < 0.7 else other[other_key])
    return content


def _places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places(value[key])
