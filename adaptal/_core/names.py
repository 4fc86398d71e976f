"""Names that users type: `name?key=value` specs, and refusals that suggest the nearest name."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_MOST_NAMES_LISTED = 30


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> ValueError:
    """The error for a `name` that is no valid `kind`, with the nearest valid one."""
    by_lower = {candidate.lower(): candidate for candidate in valid}
    message = f"unknown {kind} {name!r}."
    for nearest in get_close_matches(name.lower(), by_lower, n=1, cutoff=0.5):
        message += f" Did you mean {by_lower[nearest]!r}?"
    if 0 < len(by_lower) <= _MOST_NAMES_LISTED:
        message += f" Choose from: {', '.join(by_lower.values())}."
    return ValueError(message)


def abridged(items: Sequence[str], separator: str = ", ", most: int = 4) -> str:
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return separator.join(items[:most]) + rest


def split_parameters(spec: str) -> tuple[str, dict[str, str]]:
    """Split `name?a=1&b=2` into the name and its parameters."""
    name, _, query = spec.partition("?")
    parameters: dict[str, str] = {}
    for item in filter(None, query.split("&")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals and value):
            raise ValueError(f"{spec!r}: expected key=value after '?', got {item[:60]!r}")
        if key in parameters:
            raise ValueError(f"{spec!r}: {key!r} is given twice")
        parameters[key] = value
    return name.strip(), parameters
