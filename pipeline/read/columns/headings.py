"""What the names of columns say: which belong together, and which are no coordinates."""

import re
from collections import defaultdict
from collections.abc import Sequence

from stratspine.pipeline.read.raw.spelling import composed

AXES = ("x", "y", "z")
ATTRIBUTE = re.compile(
    r"(.*[ _.-])?(id|idx|index|label|class|name)|(point|vertex|object|row|f|uu)id|unnamed: \d+"
    r"|__index_level_\d+__|row|no\.?|nr\.?|#|point|vertex|cluster|classification|category|singular"
    r"|red|green|blue|rgba?|colou?r.*|intensity|n_?[xyz]|normals?([ _.:]?[xyz012])?|curvature"
)
UNIT = re.compile(r"[(\[](?=[^()\[\]]*[a-zµ°])[^()\[\]]*+[)\]]", re.IGNORECASE)
GLOBE = ({"lon", "long", "lng", "longitude"}, {"lat", "latitude"})


def key(name: str) -> str:
    """A column's name without its letter case and unit.

    >>> key(" X (mm)")
    'x'
    """
    return UNIT.sub("", composed(name)).strip().casefold()


def is_known(name: str) -> bool:
    return key(name) in AXES or bool(ATTRIBUTE.fullmatch(key(name)))


def on_globe(names: Sequence[str]) -> list[int]:
    """The positions of a longitude and a latitude, if the names hold one of each.

    >>> on_globe(["decimalLatitude", "latency", "GPS_LON (deg)"])
    [2, 0]
    """
    words = [{*map(str.lower, re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name))} for name in names]
    found = [[c for c, own in enumerate(words) if own & axis] for axis in GLOBE]
    pair = [columns[0] for columns in found if len(columns) == 1]
    return pair if len(set(pair)) == 2 else []


def attributes(keys: list[str]) -> set[int]:
    """Columns that their names show to be ids, colours or normals."""
    colour = {"r", "g", "b"} if {"r", "g", "b"} <= set(keys) and "c" not in keys else set()
    if "red" in keys:
        colour.add("alpha")
    # pandas and R write their row index first, with no name.
    return {
        c
        for c, name in enumerate(keys)
        if ATTRIBUTE.fullmatch(name.partition("[")[0]) or name in colour or (c == 0 and not name)
    }


def families(keys: dict[int, str]) -> list[list[int]]:
    """The sets of columns whose names differ only in an axis, a number or a running letter.

    >>> families(dict(enumerate(["umap_1", "umap_2", "age", "px", "py", "pz", "pm10", "pm25"])))
    [[0, 1], [3, 4, 5]]
    """
    on_axes, members = _without_axes(set(keys.values())), defaultdict(list)
    for column, name in keys.items():
        stem = on_axes.get(name, "?" if re.fullmatch("[a-z]", name) else name)
        members[re.sub(r"\d+", "#", stem)].append(column)
    return [
        columns
        for stem, columns in members.items()
        if len(columns) > 1 and ("*" in stem or _in_sequence([keys[c] for c in columns]))
    ]


def is_planar(names: list[str]) -> bool:
    """Whether a family is a pair like `u`, `v`, whose third axis may go by any other name."""
    return len(names) == 2 and not any(map(str.isdigit, "".join(names)))


def _without_axes(names: set[str]) -> dict[str, str]:
    """Where two names differ by an x for a y, they and their z and w have a star in that place."""
    return {
        name[:i] + axis + name[i + 1 :]: f"{name[:i]}*{name[i + 1 :]}"
        for name in sorted(names)
        for i, letter in enumerate(name)
        if letter == "x" and f"{name[:i]}y{name[i + 1 :]}" in names
        for axis in "xyzw"
    }


def _in_sequence(names: list[str]) -> bool:
    """Whether they count from 0 or 1, or follow each other in the alphabet."""
    if all(re.fullmatch("[a-z]", name) for name in names):
        return "".join(names) in "abcdefghijklmnopqrstuvwxyz"
    numbers = {digits.lstrip("0") for name in names for digits in re.findall(r"\d+", name)}
    return {"", "1"} <= numbers or {"1", "2"} <= numbers
