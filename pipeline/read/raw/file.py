"""One input's bytes, with the name to blame and the options to read it by."""

import hashlib
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path, PurePath
from typing import IO, Any

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.errors import InputError, LimitError
from stratspine.pipeline.model.reading import COMPRESSED_SUFFIXES, ReadOptions
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.decoding import decode_or_guess
from stratspine.pipeline.read.raw.packing import compression, needed_size, unpacked
from stratspine.warehouse.snapshots import keeping_locks

MB = 1_000_000


@contextmanager
def _open(path: Path) -> Iterator[IO[bytes]]:
    with keeping_locks(path), path.open("rb") as stream:  # The path may be that of a warehouse.
        yield stream


@dataclass(frozen=True)
class File:
    origin: str
    options: ReadOptions
    stored: bytes = b""
    """As they are on disk. Empty for an array or a table."""
    guesses: set[str] = field(default_factory=set, compare=False)
    """The encoding, once any of its text could be decoded only by guessing."""

    @classmethod
    def load(cls, path: str, options: ReadOptions) -> "File":
        """Read a path, or standard input for `-`, giving up at the size limit."""
        file = cls("<stdin>" if path == "-" else path, options)
        with file.opened(path) as stream:
            return cls(file.origin, options, file.drain(stream, stream))

    @contextmanager
    def opened(self, path: str) -> Iterator[IO[bytes]]:
        try:
            with nullcontext(sys.stdin.buffer) if path == "-" else _open(Path(path)) as stream:
                if path != "-" and not self.allows(Path(path).stat().st_size):
                    self.refuse_size(stream)
                yield stream
        except FileNotFoundError:
            raise self.error("no such file. Check the path.") from None
        except IsADirectoryError:
            raise self.error("this is a folder. Name a file, or use `stratspine batch`.") from None
        except OSError as error:
            raise self.error(f"{error.strerror}. Check the path and its permissions.") from None

    @cached_property
    def content(self) -> bytes:
        """The bytes, decompressed."""
        stored = io.BytesIO(self.stored)
        if not self.allows(len(self.stored)):
            self.refuse_size(stored)
        if module := compression(self.stored):
            with self.parsing(module):
                return self.drain(unpacked(stored), stored)
        return self.stored

    @cached_property
    def text(self) -> str:
        return self.decoded(self.content)

    def decoded(self, content: bytes) -> str:
        """Any part of the file that begins and ends with a line."""
        text, guessed = decode_or_guess(content, self.origin, self.options.encoding)
        if guessed:
            self.guesses.add("Windows-1252")
        return text

    def owning_up(self, source: Source) -> Source:
        """With a warning if the source holds text that rests on a guess of the encoding."""
        for guess in self.guesses:
            cells = (text for column in source.values.values() for text in column.texts or ())
            labels = (text for label in source.labels.items() for text in label)
            texts = chain(labels, source.columns, source.values, cells)
            if unsure := next((text for text in texts if text and not text.isascii()), None):
                note = (
                    f"The file is not UTF-8, so its encoding was guessed to be {guess}, which "
                    f"gives {shown(unsure)}. If that is wrong, name another with --encoding."
                )
                return replace(source, warnings=(*source.warnings, note))
        return source

    @property
    def path(self) -> PurePath:
        """The path without a suffix of compression."""
        path = PurePath(self.origin)
        return PurePath(path.stem) if path.suffix.lower() in COMPRESSED_SUFFIXES else path

    @property
    def name(self) -> str:
        return self.path.stem.strip("<>")

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.stored).hexdigest()

    def source(self, vertices: Ints, **parts: Any) -> Source:
        return Source(self.name, self.origin, self.sha256, vertices, **parts)

    def error(self, problem: str, place: str | None = None) -> InputError:
        return InputError(f"{self.origin}{f', {place}' if place else ''}: {problem}")

    def allows(self, size: int) -> bool:
        return size <= self.options.max_file_size * MB

    def check_size(self, size: int, *, exact: bool = True) -> None:
        """Refuse `size` bytes of content over the limit. Unless that is `exact`, there is more."""
        if not self.allows(size):
            limit = self.options.max_file_size
            raise LimitError(
                f"{self.origin}: holds more than the limit of {limit} MB. Raise it"
                f"{', for example with' if exact else ' to what it holds unpacked, at least'} "
                f"--max-file-size {max(2 * limit, size // MB + 1)}."
            )

    def refuse_size(self, stored: IO[bytes]) -> None:
        """Measure a file that has proved too large, to name a limit that will do."""
        with self.parsing("a compressed file"):
            size, exact = needed_size(stored) if stored.seekable() else (0, False)
        self.check_size(max(size, self.options.max_file_size * MB + 1), exact=exact)

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Blame the file for whatever a library raises: none lists what damage can cause."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            cause = str(error).strip().partition("\n")[0][:200] or type(error).__name__
            raise self.error(
                f"cannot be read as {kind} ({cause}). "
                "If it is damaged, copy or export it again; if it is another format, use --format."
            ) from error

    def drain(self, stream: IO[bytes], stored: IO[bytes]) -> bytes:
        """All of a stream that is, or unpacks, the `stored` one."""
        content = io.BytesIO()
        while chunk := stream.read(MB):
            content.write(chunk)
            if not self.allows(content.tell()):
                self.refuse_size(stored)
        return content.getvalue()
