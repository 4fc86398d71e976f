"""The records of a .nl file as one table, which is alike for its text and its binary form.

A record is an optional one-letter tag, and up to three fields whose kinds are spelt as for
`struct`: i and h are whole numbers, d is a real number, and s is a name.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from ..._core.jit import kernel
from .header import Header, NlError
from .operators import ARITY, STATED

TRUNCATED = "the file is truncated: it ends in the middle of a segment"
# Records without a tag go by these codes, and a bound by the digit with which it begins.
COUNT, ENTRY, WHOLE_ENTRY, BOUND = 1, 2, 3, ord("0")
_TAGGED = "C:i O:ii V:iii J:ii G:ii r: b: x:i d:i k:i S:iis o:i v:i n:d l:i s:h"
LAYOUTS = {ord(item[0]): item[2:] for item in _TAGGED.split()}
LAYOUTS |= {COUNT: "i", ENTRY: "id", WHOLE_ENTRY: "ii"}
LAYOUTS |= dict(enumerate(("idd", "id", "id", "i", "id", "iii"), BOUND))
# The field of a segment's first record that counts the others.
COUNTED_IN = np.full(256, -1)
COUNTED_IN[list(b"xdkVJGS")] = 0, 0, 0, 1, 1, 1, 1

_NOUNS = {"i": "a whole number", "h": "a whole number", "d": "a number", "s": "a name"}
# What a record holds is a number in base 4, with one such digit for each field.
_WHOLE, _REAL, _WORD, _TOO_MANY = 1, 2, 3, 255
_DIGITS = {"i": [_WHOLE], "h": [_WHOLE], "d": [_WHOLE, _REAL], "s": [_WHOLE, _REAL, _WORD]}
_FITS, _BYTES = np.zeros((256, 256), bool), np.zeros((256, 3), np.int64)
for _code, _layout in LAYOUTS.items():
    _BYTES[_code, : len(_layout)] = [{"d": 8, "h": 2}.get(kind, 4) for kind in _layout]
    for _digits in product(*map(_DIGITS.__getitem__, _layout)):
        _FITS[_code, sum(digit << 2 * k for k, digit in enumerate(_digits))] = True
_BYTES[BOUND : BOUND + 6, 0] = 1
KNOWN = np.array([chr(code).isalpha() and code in LAYOUTS for code in range(256)])
_O, _R, _B, _K, _S = b"orbkS"


class Records:
    """`tags` holds 0 for a record that has none. In text, comments and blank lines are skipped."""

    def __init__(self, data: bytes, header: Header) -> None:
        self._data, self._header, raw = data, header, np.frombuffer(data, np.uint8)
        # Pages that are never touched cost no memory.
        most = len(data) if header.byte_order else data.count(b"\n") + 1
        (tags, self._kinds), fields = np.zeros((2, most), np.uint8), np.zeros((most, 3))
        table = (tags, self._kinds, fields, offsets := np.empty(most, np.int64))
        if header.byte_order:
            sizes, big = (header.rows, header.variables), header.byte_order == "big"
            count = _scan_binary(raw, header.end, big, sizes, table, fields.view(np.int64))
            if count < 0:
                raise NlError(TRUNCATED, len(data))
        else:
            if data[data.rfind(b"\n") + 1 :].partition(b"#")[0].strip():  # It may have lost digits.
                raise NlError("the file is truncated: its last line has no line end", len(data))
            words, places = np.empty(len(data), np.uint8), np.empty(3 * most, np.int64)
            count, size = _scan_text(raw[: data.rfind(b"\n") + 1], header.end, table, words, places)
            self._convert(words[:size].tobytes().split(), fields.reshape(-1), places)
        self.tags, self.fields, self._offsets = tags[:count], fields[:count], offsets[:count]

    def _convert(self, words: list[bytes], fields: Any, places: Any) -> None:
        """Python rounds decimals correctly, whatever the locale."""
        numbers = []
        for word in words:
            try:
                numbers.append(float(word))
            except ValueError:
                record, field = divmod(places[len(numbers)], 3)
                self._kinds[record] |= _WORD << 2 * field
                numbers.append(np.nan)
        fields[places[: len(words)]] = numbers

    def text(self, record: int) -> str:
        """Its line; of a binary record its tag, or a suffix's name."""
        start, order = self._offsets[record], self._header.byte_order
        if order and self.tags[record] == _S:
            return self._data[start + 13 :][: int(self.fields[record, 2])].decode("latin-1")
        line = self._data[start : start + 1 if order else self._data.index(b"\n", start)]
        return line.partition(b"#")[0].decode(errors="replace").strip()

    def refuse(self, records: Any, faulty: Any, fault: str | Callable[[int], str]) -> None:
        """Raise for the first of the `records` that is `faulty`, if there is one."""
        if faulty.any():
            record = int(records[faulty.argmax()])
            offset = self._offsets[record] if record < self.tags.size else len(self._data) - 1
            raise NlError(fault if isinstance(fault, str) else fault(record), int(offset))

    def require(self, records: Any, layouts: Any) -> None:
        """Each of the `records` must have the fields of its layout."""

        def fault(record: int) -> str:
            layout = LAYOUTS[layouts[np.searchsorted(records, record)]]
            expected = ", then ".join(_NOUNS[kind] for kind in layout) or "nothing more"
            found = self.text(record)[int(self.tags[record] > 0) :].strip()
            return f"expected {expected}, found {found[:40]!r}"

        if not self._header.byte_order:
            self.refuse(records, ~_FITS[layouts, self._kinds[records]], fault)


@kernel
def _scan_text(text: Any, at: int, table: Any, words: Any, places: Any) -> tuple[int, int]:
    """Whole numbers are read. Other words are copied, for Python to put into their `places`."""
    tags, kinds, fields, offsets = table
    count = copied = size = 0
    field = -1  # Of the record on this line, once there is one.
    while at < text.size:
        if text[at] == ord("#"):
            while text[at] != ord("\n"):
                at += 1
        if text[at] <= ord(" "):
            if text[at] == ord("\n") and field >= 0:
                count, field = count + 1, -1
                if (tags[count - 1] or count == 1) and not KNOWN[tags[count - 1]]:
                    break  # It is refused, whatever follows.
            at += 1
            continue
        if field < 0:
            offsets[count], field = at, 0
            if text[at] >= ord("A"):
                tags[count], at = text[at], at + 1
                continue
        start, value, digits = at, 0, 0
        while text[at] > ord(" ") and text[at] != ord("#"):
            if ord("0") <= text[at] <= ord("9"):
                value, digits = 10 * value + int(text[at]) - ord("0"), digits + 1
            at += 1
        signed = text[start] == ord("-") or text[start] == ord("+")
        if field >= 3:
            kinds[count] = _TOO_MANY
        elif 0 < digits == at - start - signed < 16:
            fields[count, field] = -value if text[start] == ord("-") else value
            kinds[count] |= _WHOLE << 2 * field
        else:
            for k in range(at - start):
                words[size + k] = text[start + k]
            words[size + at - start], places[copied] = ord(" "), 3 * count + field
            size, copied = size + at - start + 1, copied + 1
            kinds[count] |= _REAL << 2 * field
        field += 1
    return count, size


@kernel
def _scan_binary(data: Any, at: int, big: bool, sizes: Any, table: Any, bits: Any) -> int:
    """The number of records, or −1 if the last is cut short. `bits` is a view of the fields."""
    tags, _, fields, offsets = table
    count = left = below = 0
    while at < data.size:
        offsets[count], tag = at, 0 if left > 0 else data[at]
        layout = data[at] if left > 0 and below == BOUND else below if left > 0 else tag
        tags[count], at = tag, at + (left <= 0)
        if left > 0 and below == BOUND and not BOUND <= layout < BOUND + 6:
            layout = BOUND + 3  # Its kind is refused later.
        for field in range(3):
            width, value = _BYTES[layout, field], np.int64(0)
            if at + width > data.size:
                return -1
            for k in range(width):
                value = value << 8 | data[at + (k if big else width - 1 - k)]
            if width == 8:
                bits[count, field] = value
            elif width:
                signed = value << 64 - 8 * width >> 64 - 8 * width
                fields[count, field] = value - BOUND if width == 1 else signed
            at += width
        first = int(fields[count, 0]) if tag in (_O, _S) else 0
        left -= 1
        if tag in (_R, _B):
            left, below = sizes[0] if tag == _R else sizes[1], BOUND
        elif tag == _O and 0 <= first < ARITY.size and ARITY[first] == STATED:
            left, below = 1, COUNT
        elif COUNTED_IN[tag] >= 0:
            left = int(fields[count, COUNTED_IN[tag]])
            below = COUNT if tag == _K else WHOLE_ENTRY if tag == _S and not first & 4 else ENTRY
        if tag == _S:
            at += int(fields[count, 2])
            if fields[count, 2] < 0 or at > data.size:
                return -1
        count += 1
        if tag and not KNOWN[tag]:
            break  # Nothing after an unknown tag can be read.
    return count
