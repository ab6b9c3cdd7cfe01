"""Spell a plan out as a command line."""

import shlex

import numpy as np

from stratspine.pipeline.plan import Plan
from stratspine.pipeline.source import Source


def repeating_flags(source: Source, plan: Plan) -> str:
    """All the options that give this plan's answer on this input with nothing left to choose.

    The file of a `--singular-complex` is not known here, so its user must name it again.
    """
    given, points = plan.options.parameters(), plan.points
    singular = np.flatnonzero(points.codims)
    if given.pop("singular_complex", None):
        given["codim"] = points.codims.max()
    elif len(singular):
        if given.pop("singular_column", None):  # Unnamed, it would count as a coordinate.
            given["columns"] = source.columns
        given.pop("codim", None)
        given["singular"] = ",".join(f"{points.vertices[i]}:{points.codims[i]}" for i in singular)
    elif plan.options.singular == "auto":
        given["singular"] = "none"
    return shlex.join(word for name, value in given.items() for word in _words(name, value))


def _words(name: str, value: object) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if value is True:
        return [flag]
    if not isinstance(value, list | tuple):
        return [flag, str(value)]
    if name == "perversity":
        return [word for each in value for word in (flag, each)]
    return [flag, ",".join(value)]
