"""Random changes to a file, at each level of its structure: words, numbers, lines and bytes."""

import gzip
import re
import struct

_TOKEN = re.compile(rb"[A-Za-z_]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[ \t]+|.", re.DOTALL)
_NUMBER = re.compile(rb"-?\d+\.?\d*(?:[eE][-+]?\d+)?")
_ORDINARY = [b"0", b"1", b"2", b"3", b"4", b"5", b"7", b"-1", b"-2", b"0.5", b"35"]
_EXTREME = [
    *b"-0 1e-320 1e-300 1e-9 1e15 1e19 1e20 -1e20 1e154 1e308 -1e308 1e999 inf -inf nan".split(),
    *b"2147483647 2147483648 -2147483649 4294967296 9007199254740993 9223372036854775808".split(),
    *b"1_0 0x1F 1d2 1e 1e+ . - +-1 1,5 1.2.3 1,234 1.234,5 1j".split(),
    *(digit.encode() for digit in "²٣１½"),
    *(b"9" * 18, b"9" * 400, b"1" * 5000, b"0" * 5000 + b"1", b"0." + b"3" * 5000),
]
_MARKS = [
    *(bytes([byte]) for byte in b"\0\t\n\v\f\r\x1a\x1c\x7f\x81\xff \"#$%&'()*,-./:;=?@[\\]{|}~"),
    *(mark.encode() for mark in "\x85\xa0\u2028\ufeff−ßİſ😀"),
]
_BRACKETS = [(b"(", b")"), (b"[", b"]"), (b"{", b"}"), (b"'", b"'"), (b'"', b'"'), (b"-", b"")]
_PACKED = [
    *(struct.pack("<i", k) for k in (0, 1, 2, -1, 54, 255, 2**31 - 1, -(2**31))),
    *(struct.pack("<d", float(x)) for x in ("nan", "inf", "-inf", "1e308", "0")),
]


def _span(rng, items):
    start = rng.randrange(len(items) + 1)
    return slice(start, start + rng.choice((1, 1, 1, 2, 3, 8)))


def _many(rng, piece):
    """Mostly a few copies, and at times up to 100 kB of them."""
    count = rng.choices((2, 3, 40, 1200, 20_000), (20, 10, 10, 2, 1))[0]
    return min(count, 100_000 // (len(piece) + 1) + 1)


def _rearranged(rng, items, others):
    """A few items are dropped, moved, repeated, or taken from another file."""
    span, theirs = _span(rng, items), others[_span(rng, others)]
    own, place = items[span], rng.randrange(len(items) + 1)
    match rng.randrange(5):
        case 0:
            del items[span]
        case 1:
            del items[span]
            items[place:place] = own
        case 2:
            items[span] = own * _many(rng, b"".join(own))
        case 3:
            items[span] = theirs
        case 4:
            items[place:place] = theirs
    return b"".join(items)


def _replaced(rng, data, pattern, replacement):
    if not (matches := list(pattern.finditer(data))):
        return data
    match = rng.choice(matches)
    return data[: match.start()] + replacement(match[0]) + data[match.end() :]


def _lines(rng, data, other):
    return _rearranged(rng, data.splitlines(True), other.splitlines(True))


def _tokens(rng, data, other):
    return _rearranged(rng, _TOKEN.findall(data), _TOKEN.findall(other))


def _word(rng, data, other):
    word = re.compile(rb"[A-Za-z_][\w-]*")
    return _replaced(rng, data, word, lambda old: rng.choice(word.findall(other) or [old]))


def _number(rng, data, other):
    return _replaced(rng, data, _NUMBER, lambda _: rng.choice(rng.choice((_ORDINARY, _EXTREME))))


def _count(rng, data, other):
    digit = re.compile(rb"\d(?![\d.])")
    return _replaced(rng, data, digit, lambda old: b"%d" % (int(old) + rng.choice((-1, 1))))


def _nesting(rng, data, other):
    (opener, closer), depth = rng.choice(_BRACKETS), _many(rng, b"()")
    return _replaced(rng, data, _NUMBER, lambda old: opener * depth + old + closer * depth)


def _mark(rng, data, other):
    at = rng.randrange(len(data) + 1)
    return data[:at] + rng.choice(_MARKS) + data[at + rng.randrange(2) :]


def _bytes(rng, data, other):
    at, new = rng.randrange(len(data) + 1), rng.choice((rng.randbytes(1), rng.choice(_PACKED)))
    return data[:at] + new + data[at + len(new) :]


def _truncation(rng, data, other):
    return data[: rng.randrange(len(data) + 1)]


_WEIGHTS = {
    _lines: 5, _tokens: 4, _word: 4, _number: 8, _count: 3,
    _nesting: 1, _mark: 2, _bytes: 1, _truncation: 0.5,
}  # fmt: skip


def mutated(rng, data, other):
    """`data` after a few changes. `other` is a file of the same format, which lends its parts."""
    count = rng.choice((0, 1, 1, 1, 1, 2, 2, 3, 6))
    for change in rng.choices(list(_WEIGHTS), list(_WEIGHTS.values()), k=count):
        data = change(rng, data, other)
    return data


def stored(rng, data):
    """At times with other line ends, in another encoding or gzipped, and then perhaps damaged."""
    if rng.random() < 0.85:
        return data
    if rng.random() < 0.4:
        data = data.replace(b"\n", rng.choice((b"\r\n", b"\r", b"\r\r\n", b"\n\n")))
    if rng.random() < 0.5:
        encoding = rng.choice(("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"))
        data = data.decode(errors="replace").encode(encoding, errors="replace")
    if rng.random() < 0.4:
        data = gzip.compress(data, mtime=0)
    return rng.choice((_bytes, _truncation))(rng, data, b"") if rng.random() < 0.3 else data
