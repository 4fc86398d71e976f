"""What the methods' names say about which belong side by side."""

import re
from collections.abc import Sequence

from adaptal._core.names import split_parameters

Pair = tuple[str, str]

_FAMILIES = {
    "line-search": r"[ab]al-ls(-safe)?",
    "trust-region": r"[ab]al-tr(-safe)?",
    "lancelot": r"lancelot(-steering.*)?",
}


def default_pairs(methods: Sequence[str]) -> list[Pair]:
    """Each steering method against its basic counterpart; the others against the first method."""
    pairs = [
        (method, baseline)
        for method in methods
        for baseline in methods
        if _is_counterpart(baseline, of=method)
    ]
    paired = {method for pair in pairs for method in pair}
    others = [method for method in methods[1:] if method not in paired]
    if pairs and not others and methods[0] not in paired:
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
    return split_parameters(method.lower())


def _is_counterpart(baseline: str, of: str) -> bool:
    name, options = _parse(of)
    if steering := re.fullmatch(r"aal-(ls|tr)(-safe)?", name):
        return _parse(baseline) == (f"bal-{steering[1]}", options)
    return name.startswith("lancelot-steering") and _parse(baseline) == ("lancelot", options)
