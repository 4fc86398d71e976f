"""Small .nl files, with a semicolon for each line end."""

import struct

import adaptal
from tests.scratch import rewritten


def nl(body, n=2, m=0, objectives=1, entries=(0, 0), defined=0):
    header = (
        f"g3 1 1 0 # problem; {n} {m} {objectives} 0 0; {m} {objectives}; 0 0; {n} {n} {n};"
        f" 0 0 0 1; 0 0 0 0 0; {entries[0]} {entries[1]}; 0 0; {defined} 0 0 0 0;"
    )
    return (header + body + ";").replace(";", "\n")


def objective_of(expression):
    return nl(f"O0 0;{expression};b;3;3")


# With w = 2x₀ + x₁x₂, maximize w² − 3 + 4x₂ subject to
# −1 ≤ sin w + 5x₂ ≤ 6, x₀ − x₁ + 7 ≤ 8, and if x₀ < 1 then x₁ + x₂ + 9 else min(x₀, x₁) = 10.
RICH = nl(
    "S0 1 priority;1 3;S5 1 scaling_factor;0 0.5;V3 1 0;0 2;o2;v1;v2;"
    "C0;o41;v3;C1;n7;C2;o35;o22;v0;n1;o54;3;v1;v2;n9;o11;2;v0;v1;O0 1;o1;o5;v3;n2;n3;"
    "d1;1 1.5;x2;0 0.25;2 -0.5;r;0 -1 6;1 8;4 10;b;0 -2 2;2 -3;3;k2;3;6;"
    "J0 3;0 0;1 0;2 5;J1 2;0 1;1 -1;J2 3;0 0;1 0;2 0;G0 3;0 0;1 0;2 4",
    n=3,
    m=3,
    entries=(8, 3),
    defined=1,
)

_FIELDS = {"O": "ii", "V": "iii", "J": "ii", "G": "ii", "S": "iis", "n": "d", "s": "h"}


def as_binary(text, order="<"):
    lines = text.splitlines()
    lines[0], lines[5] = "b" + lines[0][1:], f" 0 0 {' <>'.index(order)} 1"
    data, kinds_below = "\n".join([*lines[:10], ""]).encode(), ""
    for line in lines[10:]:
        tag, words = line[0], line[1:].split()
        if tag.isalpha():
            kinds = _FIELDS.get(tag, "i")
            whole_suffix = tag == "S" and not int(words[0]) & 4
            kinds_below = None if tag in "rb" else "ii" if whole_suffix else "id"
        elif kinds_below is None:
            kinds = "ii" if tag == "5" else "dd"
        else:
            tag, words, kinds = "", line.split(), kinds_below
        data += tag.encode()
        for kind, word in zip(kinds, words, strict=False):
            if kind == "s":
                data += struct.pack(order + "i", len(word)) + word.encode()
            else:
                data += struct.pack(order + kind, float(word) if kind == "d" else int(word))
    return data


def load(folder, content, name="model.nl"):
    return adaptal.load(rewritten(folder / name, content))
