"""Reading files however they were encoded or compressed, and writing them whole or not at all."""

import gzip
import io
import os
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, islice
from pathlib import Path
from typing import Self

from .decoding import NotTextError, text_pieces

_GZIP_MARK = b"\x1f\x8b"
_PIECE_BYTES = 1 << 20
_LONGEST_LINE = 4_000_000


class FileContentError(ValueError):
    """A file that is too large, damaged or not text. The message begins with its path."""


class InputFile:
    """A file, gzipped or not, read in pieces, so that a wrong one can be refused by its start.

    Use it in a `with` block. Each method reads from the beginning. The limit on the size holds
    before and after unpacking.
    """

    def __init__(self, path: Path, max_bytes: int) -> None:
        self.path, self._max_bytes, self._streams = path, max_bytes, ExitStack()
        self._piped: bytes | None = None

    def __enter__(self) -> Self:
        with ExitStack() as on_failure:
            on_failure.push(self._streams)
            if self.path.is_file():
                self._check_size(self.path.stat().st_size, "file")
            else:  # A pipe can be read only once.
                self._piped = b"".join(self._pieces_of(self._open(), "file"))
            self.head = next(self._unpacked(), b"")
            self.is_large = len(self.head) == _PIECE_BYTES  # Else the head is all of it.
            on_failure.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._streams.close()

    def content(self) -> bytes:
        whole = io.BytesIO()  # A join would hold it twice.
        whole.writelines(self._pieces())
        return whole.getvalue()

    def text(self) -> str:
        return "".join(self._text_pieces())

    def text_head(self) -> str:
        return next(self._text_pieces()) if self.is_large else self.text()

    def lines(self) -> Iterator[str]:
        """Those of `text`, without their ends."""
        return chain.from_iterable(self._blocks_of_lines())

    def _open(self) -> io.BufferedIOBase:
        try:
            stream = self.path.open("rb") if self._piped is None else io.BytesIO(self._piped)
        except ValueError:
            raise FileContentError(f"{str(self.path)!r}: no file can have this name") from None
        return self._streams.enter_context(stream)

    def _check_size(self, size: int, subject: str) -> None:
        if size > self._max_bytes:
            limit = f"{self._max_bytes / 1e6:g} MB"
            raise FileContentError(
                f"{self.path}: the {subject} is larger than the limit of {limit}"
            )

    def _pieces_of(self, stream: io.BufferedIOBase, subject: str) -> Iterator[bytes]:
        size = 0
        while piece := stream.read(_PIECE_BYTES):
            self._check_size(size := size + len(piece), subject)
            yield piece

    def _unpacked(self) -> Iterator[bytes]:
        stream = self._open()
        is_packed = stream.read(len(_GZIP_MARK)) == _GZIP_MARK
        stream.seek(0)
        if not is_packed:
            yield from self._pieces_of(stream, "file")
            return
        try:
            yield from self._pieces_of(gzip.GzipFile(fileobj=stream), "unpacked file")
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            fault = f"damaged or truncated gzip file ({error})"
            raise FileContentError(f"{self.path}: {fault}") from None

    def _pieces(self) -> Iterator[bytes]:
        yield self.head
        if self.is_large:
            yield from islice(self._unpacked(), 1, None)

    def _text_pieces(self) -> Iterator[str]:
        try:
            yield from text_pieces(self._pieces)
        except NotTextError as error:
            raise FileContentError(f"{self.path}: {error}") from None

    def _blocks_of_lines(self) -> Iterator[list[str]]:
        count, rest = 0, ""
        for piece in self._text_pieces():
            lines = (rest + piece).split("\n")
            if len(lines[0]) > _LONGEST_LINE:  # No other can be longer than a piece.
                raise FileContentError(
                    f"{self.path}, line {count + 1}: the line has more than {_LONGEST_LINE:,} "
                    "characters; is this the right file?"
                )
            rest = lines.pop()
            count += len(lines)
            yield lines
        yield [rest] if rest else []


def user_path(given: str | os.PathLike[str]) -> Path:
    """With `~` expanded as a shell does: unlike `Path.expanduser`, it leaves an unknown user."""
    return Path(os.path.expanduser(given))  # noqa: PTH111


def read_text(path: Path, max_bytes: int) -> str:
    """The text of a file, gzipped or not, in any usual encoding and with line feeds alone."""
    with InputFile(path, max_bytes) as file:
        return file.text()


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The content of a file, unpacked if gzipped."""
    with InputFile(path, max_bytes) as file:
        return file.content()


def write_text(path: Path, pieces: Iterable[str]) -> None:
    """Write UTF-8 text. If anything fails, a file already at `path` stays as it was."""
    target = path.resolve()
    if path.exists() and not path.is_file():
        # A pipe or a device must be written to, not replaced.
        path.write_text("".join(pieces), encoding="utf-8", newline="\n")
        return
    draft = target.with_name(f".{secrets.token_hex(8)}.draft")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as stream:
            stream.writelines(pieces)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
