"""The input's own points on a run's page, with what they can be coloured by."""

from typing import Any

from stratspine.pipeline.drawing.portrait import shown_points
from stratspine.pipeline.model.columns import ids_in
from stratspine.pipeline.reporting.scene import Views
from stratspine.warehouse import Warehouse

MOST_COLUMNS = 20


def cloud_data(warehouse: Warehouse, run_id: int, views: Views) -> dict[str, Any]:
    points, positions = views.found.tables["points"], views.portrait.positions
    rows = shown_points(positions[: len(points)])
    shown = points["vertex"].to_numpy()[rows].tolist()
    stored = warehouse.select("report/values", run=run_id, vertices=shown, most=MOST_COLUMNS)
    return {
        "positions": positions[rows].round(4).tolist(),
        "labels": list(map(str, shown)),
        "strata": ids_in(points["piece_id"])[rows].tolist(),
        "columns": [_column(column, shown) for column in stored.to_pylist()],
    }


def _column(column: dict[str, Any], shown: list[int]) -> dict[str, Any]:
    """Numbers, or else for each point the place of its text in `texts`."""
    if any(number is not None for number in column["numbers"]):
        texts, cells = None, column["numbers"]
    else:
        texts = sorted({text for text in column["texts"] if text is not None})
        places = {text: place for place, text in enumerate(texts)}
        cells = map(places.get, column["texts"])
    of_vertex = dict(zip(column["vertices"], cells, strict=True))
    return {"name": column["name"], "texts": texts, "values": list(map(of_vertex.get, shown))}
