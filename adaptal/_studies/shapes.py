"""Checks a value from a JSON file against the shape that it should have.

A shape is a type; None; `[shape]` for a list; a dict of shapes by field, where `"name?"` may be
absent and `str` stands for any name; a tuple of alternatives; or a function of the value that
gives its shape. An integer is a `float` too.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

_NOUNS: dict[type, str] = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
    type(None): "null",
}


def faults(value: Any, shape: Any, place: str = "") -> Iterator[str]:
    """What is wrong, in words that name the field."""
    if callable(shape) and not isinstance(shape, type):
        shape = shape(value)
    choices = shape if isinstance(shape, tuple) else (shape,)
    fitting = [choice for choice in choices if _is_of(value, _kind(choice))]
    if not fitting:
        wanted = " or ".join(_NOUNS[_kind(choice)] for choice in choices)
        yield f"{repr(place) if place else 'it'} should be {wanted}, not {json.dumps(value):.40}"
    elif isinstance(shape := fitting[0], list):
        # A row can hold many thousands of numbers, which need no closer look.
        if not (shape[0] == (float, None) and set(map(type, value)) <= {float, type(None)}):
            for index, item in enumerate(value):
                yield from faults(item, shape[0], f"{place}[{index}]")
    elif isinstance(shape, dict):
        fields = dict.fromkeys(value, shape[str]) if str in shape else _required(shape, value)
        for name, part in fields.items():
            inner = f"{place}.{name}" if place else name
            if name in value:
                yield from faults(value[name], part, inner)
            else:
                yield f"{inner!r} is missing"


def _required(shape: dict[str, Any], value: dict[str, Any]) -> dict[str, Any]:
    return {
        name.removesuffix("?"): part
        for name, part in shape.items()
        if not name.endswith("?") or name[:-1] in value
    }


def _kind(shape: Any) -> type:
    return shape if isinstance(shape, type) else type(shape)


def _is_of(value: Any, kind: type) -> bool:
    if type(value) is int and kind in (int, float):
        return abs(value) <= sys.float_info.max
    return type(value) is kind
