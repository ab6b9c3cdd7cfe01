"""HDF5, through h5py: plain datasets, MATLAB's version 7.3, and AnnData."""

import io
from typing import Any

from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.tables.anndata import anndata, is_anndata
from stratspine.pipeline.read.tables.datasets import Datasets, chosen
from stratspine.pipeline.runtime.extras import require


def hdf5(file: File) -> Table:
    h5py = require("h5py", "hdf5")
    with file.parsing("HDF5"), h5py.File(io.BytesIO(file.content)) as root:
        found: Datasets = {}

        # This walk follows no link, and data that lies in other files is passed over.
        def visit(path: str, item: Any) -> None:
            if isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual):
                found[path] = item

        root.visititems(visit)
        if file.content.startswith(b"MATLAB"):
            return _matlab(file, found)
        if "VTKHDF" in list(root) and not file.options.columns:
            raise file.error("is a VTKHDF file, whose cells are not read. Save it as VTU.")
        return anndata(file, found) if is_anndata(root, found) else chosen(file, found)


def _matlab(file: File, found: Datasets) -> Table:
    """MATLAB stores a matrix column by column, and text as numbers."""
    numeric = {
        path.replace("/", "."): dataset
        for path, dataset in found.items()
        if not path.startswith("#") and dataset.attrs.get("MATLAB_class") not in (b"char", "char")
    }
    return chosen(file, numeric, transposed=True)
