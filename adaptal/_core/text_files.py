"""Reading files however they were encoded or compressed, and writing them whole or not at all."""

import codecs
import gzip
import io
import secrets
import shutil
import zlib
from collections.abc import Iterable
from pathlib import Path

_GZIP_MARK = b"\x1f\x8b"
_PIECE_BYTES = 1 << 20
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class FileContentError(ValueError):
    """A file that is too large, damaged or not text. The message begins with its path."""


def read_text(path: Path, max_bytes: int) -> str:
    """The text of a file, gzipped or not; see `read_bytes` and `decode_text`."""
    return decode_text(read_bytes(path, max_bytes), path)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The content of a file, unpacked if gzipped. The limit holds before and after unpacking."""
    with path.open("rb") as stream:
        data = _read_at_most(stream, max_bytes, f"{path}: the file")
    if not data.startswith(_GZIP_MARK):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as unpacked:
            return _read_at_most(unpacked, max_bytes, f"{path}: the unpacked file")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FileContentError(f"{path}: damaged or truncated gzip file ({error})") from None


def decode_text(data: bytes, path: Path) -> str:
    """Decode UTF-8, UTF-16, marked UTF-32 or else Latin-1. Every line end becomes a line feed."""
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise FileContentError(
                f"{path}: not a text file, or damaged {encoding.upper()} (byte {error.start})"
            ) from None
    else:
        text = _decode_narrow(data.removeprefix(codecs.BOM_UTF8))
    if "\0" in text:
        raise FileContentError(f"{path}: not a text file (it contains NUL characters)")
    if "\r" in text:
        # The doubled CR is what a CRLF file becomes when Windows converts it once more.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removesuffix("\x1a")  # the end-of-file mark of DOS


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


def _read_at_most(stream: io.BufferedIOBase, max_bytes: int, subject: str) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(_PIECE_BYTES):
        size += len(piece)
        if size > max_bytes:
            raise FileContentError(f"{subject} is larger than the limit of {max_bytes / 1e6:g} MB")
        pieces.append(piece)
    return b"".join(pieces)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by the zero half of every ASCII character.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_narrow(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    try:
        return data.decode("cp1252")  # Latin-1, with the letters that Windows adds to it
    except UnicodeDecodeError:
        return data.decode("latin-1")
