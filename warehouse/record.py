"""One run as it goes into the warehouse, and as it comes out."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow as pa

RELATIONS = {
    "points": "vertex",
    "simplices": "simplex_id",
    "incidences": "coface_id, face_id",
    "lifetimes": "simplex_id, added_in",
    "versions": "version",
    "collapses": "step",
    "expansions": "step",
    "edge_collapses": "step",
    "betti": "rowid",
    "intervals": "perversity, degree, birth, death, birth_simplex_id",
    "cycles": "version, perversity, codim, degree, cycle_id, simplex_id",
    "basis_chains": "version, perversity, codim, degree, chain_id, simplex_id",
    "strata": "stratum_id",
    "stratum_borders": "stratum_id, border_id",
    "labels": "key",
    "point_values": "name, vertex",
    "later_simplices": "simplex_id",
    "edge_delays": "step",
    "merged_edges": "low_vertex, high_vertex",
    "bar_cycles": "perversity, degree, birth_simplex_id, simplex_id",
    "curve_points": "stratum_id, position",
    "cells": "source_cell",
    "landmarks": "vertex",
    "doubts": "code, stratum_id, text",
    "seals": "relation, column_name",
}
"""The tables, beside `runs`, that hold a run, each with the order in which it is read back."""

ORDERS = {"runs": "run_id", **RELATIONS, "distances": "other_id, perversity, degree, metric"}
"""Every table that has a `run_id`. A distance belongs to two runs, so to no record."""


@dataclass(frozen=True)
class Record:
    run: dict[str, Any]
    """The row of `runs`. Until it is published, it has no `run_id`."""
    tables: "dict[str, pa.Table]"
    """Its rows of the other relations, without `run_id`. Empty ones may be left out."""

    def with_tables(self, more: "dict[str, pa.Table]") -> "Record":
        return Record(self.run, self.tables | more)

    def on_its_own(self) -> "Record":
        """Without what names other runs by their ids, which another warehouse does not share."""
        tables = {name: rows for name, rows in self.tables.items() if name != "distances"}
        return Record(self.run | {"parent_run_id": None, "parent_version": None}, tables)
