"""Hand a complex to the scratch database, which reads its arrays where they lie."""

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.pipeline.model.arrays import Mask
from stratspine.pipeline.model.layered import C, Layered
from stratspine.pipeline.model.lists import facet_lists, list_column
from stratspine.pipeline.model.perversity import ORDINARY, Perversity

BATCH = 131_072
"""Simplices that DuckDB hands to a thread at a time."""


def stage(scratch: DuckDBPyConnection, layered: Layered, perversity: Perversity = ORDINARY) -> Mask:
    """Returns a mark for each simplex. Setting it takes the simplex out of the view `live`."""
    complex_ = layered.complex
    ids, gone = np.arange(len(complex_), dtype=np.int32), np.zeros(len(complex_), dtype=bool)
    simplices = pa.table(
        {
            "simplex_id": ids,
            "layer": layered.layer_names(),
            "facets": facet_lists(complex_),
            "gone": gone.view(np.uint8),  # Arrow shares bytes, but would copy booleans into bits.
        }
    )
    near = complex_.closure(layered.layers != C)
    by_dim = list(enumerate(complex_.split(near)))
    near_singular = {
        "simplex_id": ids[near],
        "layer": layered.layer_names(ids[near]),
        "facets": list_column(
            complex_.facets[dim][mask] + complex_.offsets[max(dim - 1, 0)] for dim, mask in by_dim
        ),
        "codims": list_column(
            layered.codims[complex_.simplices[dim][mask]] for dim, mask in by_dim
        ),
        "allowable": layered.allowable(perversity)[near],
    }
    scratch.register("simplices", pa.Table.from_batches(simplices.to_batches(BATCH)))
    scratch.register("near_singular", pa.table(near_singular))
    sql.execute(scratch, "collapse/preference")
    sql.execute(scratch, "collapse/start", faces=max(complex_.offsets[-2], 1))
    return gone


def is_pseudomanifold(scratch: DuckDBPyConnection) -> bool:
    """Whether what is left of the staged complex is a pseudomanifold."""
    quick_then_full = "collapse/facet_counts", "collapse/pseudomanifold"
    return all(sql.select(scratch, query).fetchall()[0][0] for query in quick_then_full)
