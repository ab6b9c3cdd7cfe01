"""Lidar's LAS and LAZ, through laspy."""

import io

import numpy as np

from stratspine.pipeline.extras import require
from stratspine.pipeline.read.file import File
from stratspine.pipeline.read.table import Table


def las(file: File) -> Table:
    laspy = require("laspy", "las")
    with file.parsing("LAS"), np.errstate(all="ignore"):
        reader = laspy.open(io.BytesIO(file.content), read_evlrs=False)
        header = reader.header
        if header.are_points_compressed:
            require("lazrs", "las")
        file.check_size(header.point_count * header.point_format.size)
        points = reader.read_points(header.point_count)
        if len(points) != header.point_count:
            raise file.error(
                f"ends after {len(points)} of its {header.point_count} points. Copy it again."
            )
        # X, Y and Z are the stored integers; x, y and z have scale and offset applied.
        names = ["x", "y", "z"]
        names += [name for name in header.point_format.dimension_names if name not in "XYZ"]
        columns = {name: np.asarray(points[name]) for name in names}
    flat = {name: column for name, column in columns.items() if column.ndim == 1}
    return Table(file, list(flat.values()), list(flat), "point {}".format, leading=3)
