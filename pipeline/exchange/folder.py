"""A whole run as a folder: a Parquet file for each relation, and a manifest of their digests."""

import json
from hashlib import file_digest
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from stratspine.pipeline.exchange.relations import write_rows
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.runtime.output import output_file
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.migrations import current_format, migrated, relations_of
from stratspine.warehouse.record import RELATIONS
from stratspine.warehouse.store import RunRef

MANIFEST = "stratspine.json"
FILES = {relation: f"{relation}.parquet" for relation in ("runs", *RELATIONS)}


def write_folder(warehouse: Warehouse, run: RunRef, path: Path, overwrite: bool) -> None:
    run_id, path = warehouse.run_id(run), path.resolve()
    if overwrite and path.is_dir():
        _require_earlier_export(path)
    with output_file(path, overwrite) as draft:
        draft.mkdir()
        warehouse.hand_over(
            run_id, lambda relation, rows: write_rows(rows, draft / FILES[relation], "parquet")
        )
        digests = {name: _sha256(draft / name) for name in FILES.values()}
        manifest = {"warehouse_format": current_format(), "sha256": digests}
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")


def read_folder(path: Path) -> Record:
    """The run that a folder holds, once every file is shown to be as it was written."""
    (format_, digests), tables = _manifest(path), {}
    for relation, digest in digests.items():
        name = FILES[relation]
        try:
            if _sha256(path / name) != digest:
                raise _damaged(path, f"{name} has changed since it was written")
            file = pq.ParquetFile(path / name)  # PyArrow 18 cannot read one without row groups.
            tables[relation] = (
                file.read() if file.num_row_groups else file.schema_arrow.empty_table()
            )
        except (OSError, pa.ArrowException) as error:
            raise _damaged(path, f"{name} is missing or unreadable") from error
    try:
        [run] = tables.pop("runs").to_pylist()
        record = Record(run, {name: rows.drop_columns("run_id") for name, rows in tables.items()})
    except (KeyError, ValueError) as error:
        raise _damaged(path, "its files do not hold exactly one run") from error
    try:
        return record if format_ == current_format() else migrated(record, format_)
    except (duckdb.Error, KeyError) as error:
        raise _damaged(path, f"its files are not those of format {format_}") from error


def _require_earlier_export(path: Path) -> None:
    """A folder with any other files is the user's own."""
    names = {file.name for file in path.iterdir()}
    if names and not (MANIFEST in names and names <= {MANIFEST, *FILES.values()}):
        raise InputError(
            f"{path} holds files that are not an exported run, and is never replaced. "
            "Name a new folder."
        )


def _manifest(path: Path) -> tuple[int, dict[str, str]]:
    """The folder's format, and the digest of each relation's file."""
    try:
        manifest = json.loads((path / MANIFEST).read_bytes())
        found, digests = int(manifest["warehouse_format"]), manifest["sha256"]
        if 0 < found <= current_format():
            relations = ("runs", *relations_of(found))
            return found, {relation: digests[FILES[relation]] for relation in relations}
    except FileNotFoundError as error:
        raise InputError(
            f"{path} is not an exported run: it has no {MANIFEST}. "
            "`stratspine export RUN -o FOLDER` makes one."
        ) from error
    except (OSError, LookupError, TypeError, ValueError) as error:
        raise _damaged(path, f"{MANIFEST} is unreadable") from error
    raise InputError(
        f"{path} has format {found}, but this stratspine imports 1 to {current_format()}. "
        "Upgrade stratspine."
    )


def _damaged(path: Path, reason: str) -> InputError:
    return InputError(
        f"{path} is damaged: {reason}. Nothing was imported. Copy or export it again."
    )


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
