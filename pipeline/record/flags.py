"""Spell a plan out as a command line."""

import shlex
from typing import Any

import numpy as np

from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.source import Source

SCALES = ("complex", "radius", "landmarks", "cone_radius", "tube_radius", "delay_edges")
VIEW = ("dim", "thickness", "uneven")


def repeating_flags(source: Source, plan: Plan, parameters: dict[str, Any]) -> str:
    """All the options that give this plan's answer on this input with nothing left to choose.

    The file of a `--singular-complex` is not known here, so its user must name it again.
    """
    choices = {name: plan.chosen.get(name) for name in SCALES}
    choices |= {name: getattr(plan.recipe, name) for name in VIEW}
    given, points = (
        parameters | {name: value for name, value in choices.items() if value},
        plan.points,
    )
    if points.outliers.any():
        given["drop_outliers"] = True
    singular = np.flatnonzero(points.codims)
    if given.pop("singular_complex", None):
        given["codim"] = points.codims.max()
    elif len(singular):
        if given.pop("singular_column", None):  # Unnamed, it would count as a coordinate.
            given["columns"] = source.columns
        given.pop("codim", None)
        given["singular"] = ",".join(_mark(plan, row) for row in singular.tolist())
    elif plan.marking.singular == "auto":
        given["singular"] = "none"
    return shlex.join(word for name, value in given.items() for word in _words(name, value))


def _mark(plan: Plan, row: int) -> str:
    vertex = int(plan.points.vertices[row])
    reach = f":{plan.reaches[vertex]}" if vertex in plan.reaches else ""
    return f"{vertex}:{plan.points.codims[row]}{reach}"


def _words(name: str, value: object) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if value is True:
        return [flag]
    if not isinstance(value, list | tuple):
        return [flag, str(value)]
    if name == "perversity":
        return [word for each in value for word in (flag, each)]
    return [flag, ",".join(map(str, value))]
