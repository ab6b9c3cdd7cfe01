"""The colours that pages, pictures and exported meshes share."""

import numpy as np

LAYER_COLOURS = ("#74a9d8", "#f2a93b", "#c7243a")
"""In the order of `LAYERS`. They differ in lightness too, for print and colour-blind readers."""
PALE_COLOURS = ("#abcdec", "#f9d08e", "#e58f9a")
"""For triangles that a later round removes."""
LAYER_MEANINGS = ("no singular vertex", "some singular vertices", "singular")
LAYER_RGB, PALE_RGB = (
    np.array([list(bytes.fromhex(colour[1:])) for colour in colours], np.uint8)
    for colours in (LAYER_COLOURS, PALE_COLOURS)
)
