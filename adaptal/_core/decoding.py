"""From pieces of bytes to pieces of text, in whichever encoding and with whichever line ends."""

import codecs
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import TypeAlias

Pieces: TypeAlias = Callable[[], Iterable[bytes]]
"""Each call starts at the beginning."""

_NARROW = ("utf-8", "cp1252", "latin-1")  # cp1252 is Latin-1 with the letters that Windows adds.
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NotTextError(ValueError):
    pass


def text_pieces(pieces: Pieces) -> Iterator[str]:
    """Of UTF-8, UTF-16, marked UTF-32 or else Latin-1. Every line end becomes a line feed."""
    held = ""  # What may be part of a line end, or the end-of-file mark of DOS.
    for piece in _in_own_encoding(pieces):
        text = held + piece
        end = max(len(text.rstrip("\r\x1a")), len(text) - 3)
        held = text[end:]
        yield _with_line_feeds(text[:end])
    yield _with_line_feeds(held.removesuffix("\x1a"))


def _in_own_encoding(pieces: Pieces) -> Iterator[str]:
    if encoding := _wide_encoding(next(iter(pieces()), b"")):
        yield from _decoded(pieces, encoding)
        return
    # To tell the others apart takes a pass through the file, which waits until it matters.
    for count, text in enumerate(_decoded(pieces, "latin-1")):
        if not text.isascii():
            yield from islice(_decoded(pieces, _narrow_encoding(pieces)), count, None)
            return
        yield text


def _decoded(pieces: Pieces, encoding: str) -> Iterator[str]:
    decoder, size = codecs.getincrementaldecoder(encoding)(), 0
    is_narrow = encoding in _NARROW
    try:
        for piece in pieces():
            mark = codecs.BOM_UTF8 if is_narrow and not size else b""
            size += len(piece)
            if "\0" in (text := decoder.decode(piece.removeprefix(mark))):
                raise NotTextError("not a text file (it contains NUL characters)")
            yield text
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        if is_narrow:
            raise
        byte = size - len(error.object) + error.start
        fault = f"not a text file, or damaged {encoding.upper()} (byte {byte})"
        raise NotTextError(fault) from None


def _narrow_encoding(pieces: Pieces) -> str:
    """The first in which the whole file can be read."""
    for encoding in _NARROW[:-1]:
        with suppress(UnicodeDecodeError):
            deque(_decoded(pieces, encoding), maxlen=0)
            return encoding
    return _NARROW[-1]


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


def _with_line_feeds(text: str) -> str:
    if "\r" not in text:
        return text
    # The doubled CR is what a CRLF file becomes when Windows converts it once more.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
