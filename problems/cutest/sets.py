"""The named sets, each a rule applied to a table of the problems' sizes."""

import re
from collections.abc import Callable, Mapping
from importlib.resources import files
from itertools import product
from typing import NamedTuple

from .installation import index

_SMALL, _LARGE = 1_000, 10_000

# The peer figures that `cutest-optimization` and `cutest-medium` are compared with omit these:
# the first for their branches, loops and special functions, the second for their running time.
_WITHOUT_PEER_FIGURES = {
    *("EQC", "HS67", "HS68", "HS69", "HS85", "HS87", "HS88", "HS89", "HS90", "HS91", "HS92"),
    *("HUBFIT", "LEAKNET", "QC", "QCNEW", "YORKNET"),
}
_SLOW_AT_MEDIUM_SIZE = {"CHARDIS1", "CHARDIS12", "ELEC", "FERRISDC", "GPP", "LUBRIF", "LUBRIFC"}


class _Size(NamedTuple):
    n: int
    m: int
    args: str = ""

    def within(self, limit: int) -> bool:
        return max(self.n, self.m) <= limit


def _default_size(name: str) -> _Size:
    return _Size(int(index()[name]["dim"]), int(index()[name]["mcon"]))


def _largest_size(name: str, limit: int) -> _Size:
    """The listed size with the most variables within `limit`; the default wins a tie."""
    row = index()[name]
    # Several arguments are listed as {choices}{choices}.
    choices = re.findall(r"\{(.*?)\}", row["argins"]) or [row["argins"]]
    arguments = map(",".join, product(*map(str.split, choices)))
    listed = zip(row["dims"].split(), row["mcons"].split(), arguments, strict=True)
    sizes = [_default_size(name), *(_Size(int(n), int(m), args) for n, m, args in listed)]
    fitting = [size for size in sizes if size.within(limit)]
    return max(fitting, key=lambda size: size.n, default=sizes[0])


def _natural(name: str) -> list[str | int]:
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _constrained() -> list[str]:
    return sorted((name for name in index() if _default_size(name).m), key=_natural)


def _small() -> list[str]:
    return [name for name in _constrained() if _default_size(name).within(_SMALL)]


def _optimization() -> list[str]:
    with_objective = (name for name in _small() if index()[name]["isfeasibility"] == "0")
    return [name for name in with_objective if name not in _WITHOUT_PEER_FIGURES]


def _spec(name: str, args: str = "") -> str:
    return f"cutest:{name}?args={args}" if args else f"cutest:{name}"


def hock_schittkowski() -> list[str]:
    """The Hock–Schittkowski problems that have constraints other than bounds."""
    # A name in NE is a bound-constrained problem recast as equations.
    return [_spec(name) for name in _small() if re.match(r"HS\d+(?!\d*NE$)", name)]


def small() -> list[str]:
    """Constrained CUTEst problems at their default sizes, with n, m ≤ 1000."""
    return [_spec(name) for name in _small()]


def optimization() -> list[str]:
    """The benchmark part of cutest-small: problems with an objective and peer figures."""
    return [_spec(name) for name in _optimization()]


def feasibility() -> list[str]:
    """The problems of cutest-small that have no objective."""
    return [_spec(name) for name in _small() if index()[name]["isfeasibility"] == "1"]


def inequality() -> list[str]:
    """The problems of cutest-small that have no equality constraint."""
    return [_spec(name) for name in _small() if index()[name]["m_eq"] == "0"]


def medium() -> list[str]:
    """Problems of cutest-optimization with one size argument, enlarged up to n, m ≤ 1000."""
    sizes = {name: _largest_size(name, _SMALL) for name in _optimization()}
    return [
        _spec(name, size.args)
        for name, size in sizes.items()
        if size.args and "," not in size.args and name not in _SLOW_AT_MEDIUM_SIZE
    ]


def large() -> list[str]:
    """Constrained CUTEst problems at their largest listed size with 1000 < max(n, m) ≤ 10,000."""
    sizes = {name: _largest_size(name, _LARGE) for name in _constrained()}
    return [
        _spec(name, size.args)
        for name, size in sizes.items()
        if size.within(_LARGE) and not size.within(_SMALL)
    ]


def _sif_sizes(file: str) -> dict[str, _Size]:
    table = files(__package__).joinpath(file).read_text(encoding="utf-8")
    rows = (line.split() for line in table.splitlines() if not line.startswith("#"))
    return {name: _Size(int(n), int(m), *args) for name, n, m, *args in rows}


def _at_sif_sizes(limit: int) -> list[str]:
    sizes = _sif_sizes("sif_sizes.txt")
    return [_spec(name, size.args) for name, size in sizes.items() if size.within(limit)]


def paper() -> list[str]:
    """The steering paper's choice: constrained, at the SIF files' sizes, with n, m ≤ 1000."""
    return _at_sif_sizes(_SMALL)


def lancelot() -> list[str]:
    """Its choice for LANCELOT: the same, with n, m ≤ 10,000."""
    return _at_sif_sizes(_LARGE)


def full() -> list[str]:
    """Every constrained CUTEst problem that S2MPJ has, at its SIF file's default size."""
    sizes = _sif_sizes("sif_sizes.txt") | _sif_sizes("sif_sizes_rest.txt")
    return [_spec(name, sizes[name].args) for name in sorted(sizes, key=_natural)]


SETS: Mapping[str, Callable[[], list[str]]] = {
    "hs": hock_schittkowski,
    "cutest-small": small,
    "cutest-optimization": optimization,
    "cutest-feasibility": feasibility,
    "cutest-inequality": inequality,
    "cutest-medium": medium,
    "cutest-large": large,
    "cutest-paper": paper,
    "cutest-lancelot": lancelot,
    "cutest-full": full,
}
