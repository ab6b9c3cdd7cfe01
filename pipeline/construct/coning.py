"""The image of a complex under the vertex map of `tubes`."""

import numpy as np

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.model.numbering import unique_rows


def identify(filtered: Filtered, image: Ints) -> Filtered:
    """The image of the complex under a map of its vertices, given by position.

    A simplex of the image enters with the first simplex that maps onto it.
    """
    complex_ = filtered.complex
    values = np.zeros(len(complex_)) if filtered.filtration is None else filtered.filtration
    blocks, entered = [], []
    for rows, radii in zip(complex_.simplices, complex_.split(values), strict=True):
        mapped = np.sort(image.astype(np.int32)[rows], axis=1)
        # A simplex that loses a vertex has the same image as one of its faces.
        whole = (mapped[:, 1:] != mapped[:, :-1]).all(axis=1)
        distinct, place = unique_rows(mapped[whole], len(image))
        blocks.append(distinct)
        entered.append(np.full(len(distinct), np.inf))
        np.minimum.at(entered[-1], place, radii[whole])
    quotient = Complex.generated_by(complex_.vertices[block] for block in blocks)
    filtration = None if filtered.filtration is None else np.concatenate(entered)
    # An image without edges lacks nothing, and degree 0 is never an artefact.
    return Filtered(quotient, filtration, filtered.cut and quotient.dim > 0)
