"""What the comment lines of an extended XYZ file declare: its columns and its periodic box."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.table import Table

SETTING = re.compile(r"""(\w++)\s*+=\s*+("[^"]*+"|'[^']*+'|\[[^=]*\]|\{[^}]*+\}|\S++)""")
PROPERTY = re.compile(r"([^:\s]++):[SRIL]:(\d{1,6})", re.IGNORECASE)
POSITIONS = ("pos", "positions")
SKEWED = (
    "The file declares a periodic box that is skewed, which --period cannot follow, so the points "
    "do not meet across its sides. Export a box whose edges run along the axes."
)


def as_declared(table: Table, comments: Sequence[str]) -> Table:
    """`comments` has one for each frame."""
    frames = [{k.lower(): v.strip("\"'") for k, v in SETTING.findall(c)} for c in comments]
    layouts = list(dict.fromkeys(frame["properties"] for frame in frames if "properties" in frame))
    if layouts[1:]:
        raise table.file.error(
            f"its frames declare both {shown(layouts[0])} and {shown(layouts[1])}. "
            "Give all the same Properties, or a file of its own to each."
        )
    if layouts and PROPERTY.match(layouts[0]):
        table = _named(table, layouts[0])
    boxes = dict.fromkeys(_periods(frame) for frame in frames)
    return replace(table, warnings=(*table.warnings, *_about(list(boxes), table)))


def _named(table: Table, layout: str) -> Table:
    properties = [(name, int(width)) for name, width in PROPERTY.findall(layout)]
    if (declared := sum(width for _, width in properties)) != len(table.columns):
        raise table.file.error(
            f"its Properties declare {declared} columns, and its rows have {len(table.columns)}. "
            "Correct them, or export it again."
        )
    header = [
        f"{name}[{i}]" if width > 1 else "atom" if name == "species" else name
        for name, width in properties
        for i in range(width)
    ]
    positions = [c for c, name in enumerate(header) if name.split("[")[0].lower() in POSITIONS]
    if not (positions or table.file.options.columns):
        raise table.file.error("its Properties have no `pos`. Name the coordinates with --columns.")
    return replace(table, header=header, declared=positions)


def _periods(settings: dict[str, str]) -> tuple[float, ...] | None:
    """One for each axis, or None for a skewed box. Without `pbc`, a box repeats every way."""
    numbers = re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", settings.get("lattice", ""))
    if len(numbers) != 9:
        return (0, 0, 0)
    flags = [word[0] in "Tt1" for word in re.findall(r"\w+", settings.get("pbc", ""))] or [True]
    edges = np.abs(np.array(numbers, float).reshape(3, 3))[np.resize(flags, 3)]
    along = edges > 1e-8 * edges.max(initial=0)
    if (along.sum(axis=0) > 1).any() or (along.sum(axis=1) > 1).any():
        return None
    return tuple(np.where(along, edges, 0).sum(axis=0).tolist())


def _about(boxes: list[tuple[float, ...] | None], table: Table) -> list[str]:
    if None in boxes:
        return [SKEWED]
    notes = []
    if boxes[0] and any(boxes[0]) and not table.file.options.period:
        sides = boxes[0] if len(set(boxes[0])) > 1 else boxes[0][:1]
        notes.append(
            "The file declares a periodic box, across whose sides the points do not meet unless "
            f"you give --period {','.join(f'{side:.15g}' for side in sides)}"
        )
    if boxes[1:]:
        notes.append("The box changes from frame to frame, and one --period holds for all frames.")
    return notes
