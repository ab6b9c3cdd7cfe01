"""Write an output file whole or not at all, and never over another unasked."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stratspine.pipeline.model.errors import InputError
from stratspine.warehouse.drafts import drafts_beside
from stratspine.warehouse.interrupts import stop_if_interrupted
from stratspine.warehouse.snapshots import keeping_locks


@contextmanager
def output_file(path: str | os.PathLike[str], overwrite: bool = False) -> Iterator[Path]:
    """A draft path to write to, which takes the place of `path` if the block succeeds."""
    target = Path(path)
    if target.exists() and not overwrite:
        raise InputError(f"{target} exists. Name another file, or replace it with --force.")
    try:
        if target.is_file() and _is_database(target):
            raise InputError(f"{target} is a database, and is never replaced. Name another file.")
        with drafts_beside(target) as folder:
            yield (draft := folder / target.name)
            stop_if_interrupted()
            if draft.is_dir() and target.is_dir():
                _replace_folder(draft, target)
            else:
                draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}. Name another file.") from error


def _replace_folder(draft: Path, target: Path) -> None:
    """No folder can be renamed over another, so the old one steps aside until that has worked."""
    old = target.rename(draft.parent.with_suffix(".old"))
    try:
        draft.rename(target)
    except BaseException:
        old.rename(target)
        raise
    shutil.rmtree(old, ignore_errors=True)


def _is_database(path: Path) -> bool:
    with keeping_locks(path), path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"
