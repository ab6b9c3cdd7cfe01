"""Add to the rows of a run's strata all that says where they lie."""

import pyarrow as pa

from stratspine.pipeline.model.columns import id_column, number_column, with_columns
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.stratify.geometry.description import described, pieces_alone
from stratspine.pipeline.stratify.geometry.input_cells import with_strata
from stratspine.pipeline.stratify.geometry.stratified import Observed, Stratified


def located(
    tables: dict[str, pa.Table],
    points: pa.Table,
    start: Complex,
    observed: Observed,
    exact: bool,
    whole: bool = True,
) -> dict[str, pa.Table]:
    """`tables` are those of `strata_tables`, and any `cells`. `start` is version 0.

    Unless that is the `whole` space, which a derived run's is not, only the pieces can be found.
    """
    space = Stratified.of(start, points, tables, exact)
    found = described(space, observed) if whole else pieces_alone(space, observed.places)
    of_points = {"piece_id": id_column(found.pieces), "position": number_column(found.positions)}
    of_strata = {"measure": number_column(found.measures)}
    more = {
        "points": with_columns(tables["points"], pa.table(of_points)),
        "strata": with_columns(tables["strata"], pa.table(of_strata)),
    }
    if found.curve_points is not None:
        more["curve_points"] = found.curve_points
    if whole and "cells" in tables:
        more["cells"] = with_strata(tables["cells"], points, space.of_points)
    return tables | more
