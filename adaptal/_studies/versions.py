"""The software and the kind of machine that produce a study's rows."""

import platform
from contextlib import suppress
from importlib import metadata

from .._version import __version__

_PACKAGES = ("numpy", "scipy", "numba", "casadi", "qdldl", "scikit-sparse", "optiprofiler")


def current_versions() -> dict[str, str]:
    versions = {"adaptal": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions | {"platform": f"{platform.system()} {platform.machine()}"}


def merged_versions(entries: list[dict[str, str]]) -> dict[str, str]:
    """For each package, all of its versions that have run a study."""
    return {
        name: " and ".join(dict.fromkeys(used[name] for used in entries if name in used))
        for name in dict.fromkeys(name for used in entries for name in used)
    }


def version_changes(before: dict[str, str], now: dict[str, str]) -> list[tuple[str, str, str]]:
    """Each package that differs, with its two versions."""
    pairs = ((name, before.get(name, "absent"), now.get(name, "absent")) for name in before | now)
    return [(name, old, new) for name, old, new in pairs if old != new]
