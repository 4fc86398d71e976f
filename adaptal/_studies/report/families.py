"""What the methods' names say about which belong side by side."""

import re
from collections.abc import Sequence
from itertools import permutations

from ..._core.names import split_parameters

Pair = tuple[str, str]

_FAMILIES = {
    "line-search": r"[ab]al-ls(-safe)?",
    "trust-region": r"[ab]al-tr(-safe)?",
    "lancelot": r"lancelot(-steering.*)?",
}


def default_pairs(methods: Sequence[str]) -> list[Pair]:
    """Each steering method against its basic counterpart, and `name?option=...` against `name`.

    The others meet the first method.
    """
    candidates = list(permutations(methods, 2))
    steered = [pair for pair in candidates if _is_counterpart(pair[1], of=pair[0])]
    varied = [pair for pair in candidates if _is_plain(pair[1], of=pair[0])]
    pairs = steered + varied
    placed = {method for pair in steered for method in pair} | {method for method, _ in varied}
    others = [
        name for name in methods[1:] if name not in placed and (methods[0], name) not in pairs
    ]
    if pairs and not others and not any(methods[0] in pair for pair in pairs):
        # Otherwise a lone peer in first place would meet nobody.
        others = list(dict.fromkeys(method for method, _ in pairs))
    return pairs + [(method, methods[0]) for method in others]


def profile_groups(methods: Sequence[str]) -> dict[str, list[str]]:
    """The methods of each profile: all of them, and each family apart if there are several."""
    families = {
        family: [method for method in methods if re.fullmatch(pattern, _parse(method)[0])]
        for family, pattern in _FAMILIES.items()
    }
    present = {family: members for family, members in families.items() if len(members) > 1}
    return {"all": list(methods)} | (present if len(present) > 1 else {})


def _parse(method: str) -> tuple[str, dict[str, str]]:
    try:
        return split_parameters(method.lower())
    except ValueError:  # A Solver's name is free text.
        return method.lower(), {}


def _is_plain(baseline: str, of: str) -> bool:
    name, options = _parse(of)
    return bool(options) and _parse(baseline) == (name, {})


def _is_counterpart(baseline: str, of: str) -> bool:
    name, options = _parse(of)
    if steering := re.fullmatch(r"aal-(ls|tr)(-safe)?", name):
        return _parse(baseline) == (f"bal-{steering[1]}", options)
    return name.startswith("lancelot-steering") and _parse(baseline) == ("lancelot", options)
