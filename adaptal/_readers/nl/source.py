"""The records of a .nl file, which read alike from its text and its binary form.

A record is an optional one-letter tag, and fields whose kinds are spelt as for `struct`:
i and h are whole numbers, d is a real number, and s is a name.
"""

import math
import re
import struct
from collections.abc import Callable, Iterator
from typing import Any, Protocol

_TRUNCATED = "the file is truncated: it ends in the middle of a segment"
_COMMENT = re.compile(r"#.*")
_CONVERTERS: dict[str, Callable[[str], Any]] = {"i": int, "h": int, "d": float, "s": str}
_NOUNS = {"i": "a whole number", "h": "a whole number", "d": "a number", "s": "a name"}


class NlError(ValueError):
    """A fault at the source's present place."""


class Source(Protocol):
    def place(self) -> str:
        """Where the latest record is, for messages."""

    def at_end(self) -> bool: ...

    def tag(self) -> str:
        """Begin a record that has a tag."""

    def fields(self, kinds: str) -> list[Any]:
        """What follows the tag."""

    def record(self, kinds: str) -> list[Any]:
        """A record without a tag."""


class TextSource:
    """One record to a line. Comments and blank lines are skipped."""

    def __init__(self, text: str) -> None:
        self._lines = _COMMENT.sub("", text).split("\n")
        self._read, self._rest = 0, ""

    def place(self) -> str:
        return f"line {max(self._read, 1)}"

    def at_end(self) -> bool:
        lines = self._lines
        return not any(lines[i].strip() for i in range(self._read, len(lines)))

    def line(self) -> str:
        while self._read < len(self._lines) - 1:
            self._read += 1
            if line := self._lines[self._read - 1].strip():
                return line
        if self._lines[-1].strip():
            self._read += 1
            # Its last number may have lost digits.
            raise NlError("the file is truncated: its last line has no line end")
        raise NlError(_TRUNCATED)

    def tag(self) -> str:
        line = self.line()
        self._rest = line[1:]
        return line[0]

    def fields(self, kinds: str) -> list[Any]:
        return _converted(self._rest, kinds)

    def record(self, kinds: str) -> list[Any]:
        return _converted(self.line(), kinds)


def _converted(text: str, kinds: str) -> list[Any]:
    words = text.split()
    try:
        if kinds == "id":  # Most lines of a large file.
            index, value = words
            return [int(index), float(value)]
        return [_CONVERTERS[kind](word) for kind, word in zip(kinds, words, strict=True)]
    except ValueError:
        expected = ", then ".join(_NOUNS[kind] for kind in kinds) or "nothing more"
        raise NlError(f"expected {expected}, found {text.strip()[:40]!r}") from None


class BinarySource:
    """Packed records from the byte `start` on; `order` is that of `struct`."""

    def __init__(self, data: bytes, start: int, order: str) -> None:
        self._data, self._position, self._order = data, start, order

    def place(self) -> str:
        return f"byte {self._position}"

    def at_end(self) -> bool:
        return self._position == len(self._data)

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= len(self._data) - self._position:
            raise NlError(_TRUNCATED)
        self._position += size
        return self._data[self._position - size : self._position]

    def tag(self) -> str:
        return self._take(1).decode("latin-1")

    def fields(self, kinds: str) -> list[Any]:
        if kinds.endswith("s"):
            *numbers, length = self.fields(kinds[:-1] + "i")
            return [*numbers, self._take(length).decode("latin-1")]
        layout = self._order + kinds
        return list(struct.unpack(layout, self._take(struct.calcsize(layout))))

    record = fields


def checked_index(index: int, count: int, noun: str) -> int:
    if not 0 <= index < count:
        raise NlError(f"there is no {noun} {index}: the header declares {count}")
    return index


def checked_count(count: int, least: int = 0) -> int:
    if count < least:
        raise NlError(f"expected a count of at least {least}, found {count}")
    return count


def indexed_values(source: Source, count: int, size: int, noun: str) -> Iterator[tuple[int, float]]:
    """`count` records of an index below `size`, each at most once, and a finite value."""
    seen = set()
    for _ in range(checked_count(count)):
        index, value = source.record("id")
        if index in seen:
            raise NlError(f"{noun} {index} is listed twice in one segment")
        if not math.isfinite(value):
            raise NlError(f"the value for {noun} {index} is {value}; it must be finite")
        seen.add(checked_index(index, size, noun))
        yield index, value
