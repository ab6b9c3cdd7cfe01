"""The colours that pages, pictures and exported meshes share."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

LAYER_COLOURS = ("#74a9d8", "#f2a93b", "#c7243a")
"""In the order of `LAYERS`. They differ in lightness too, for print and colour-blind readers."""
PALE_COLOURS = ("#abcdec", "#f9d08e", "#e58f9a")
"""For triangles that a later round removes."""
CATEGORY_COLOURS = (
    *("#4e9bd1", "#f0a63a", "#4fb286", "#b58bd0", "#e58aa8"),
    *("#9a8f5a", "#63c7d1", "#c9cf52", "#8892c8", "#c98a62"),
)
"""For sheets, labels and texts, in turn. None is the red of the singular set."""
SINGULAR_COLOURS = ("#1d2733", "#c7243a", "#7a1fa2")
"""For singular points, curves, and anything larger."""
LAYER_MEANINGS = ("no singular vertex", "some singular vertices", "singular")
UNPLACED = "#aab2bb"
"""For what is in no stratum."""


def stratum_colours(strata: pa.Table) -> list[str]:
    """For each row of `strata`."""
    return [
        SINGULAR_COLOURS[min(row["dim"], 2)]
        if row["codim"]
        else CATEGORY_COLOURS[row["stratum_id"] % len(CATEGORY_COLOURS)]
        for row in strata.select(["stratum_id", "dim", "codim"]).to_pylist()
    ]


def rgb(colours: Iterable[str]) -> NDArray[np.uint8]:
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], np.uint8)


LAYER_RGB, PALE_RGB = rgb(LAYER_COLOURS), rgb(PALE_COLOURS)
