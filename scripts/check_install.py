"""Check that what users install works: a wheel built here, and an install from a git URL.

Each goes into a fresh virtual environment without extras, and runs `adaptal compare` from a folder
of the user's own modules. The wheel is built from a copy of the work tree, and the git URL gives
the last commit.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
# Names that users give their files, and that adaptal or its workers could mistake for their own.
USER_MODULES = ("problems", "tests", "scripts", "worker", "queue", "random", "signal")
SHORT_JOB = ("opf:case14", "--methods", "aal-ls")


def run(*command: str | Path, folder: Path) -> str:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def copy_work_tree(destination: Path) -> list[str]:
    """The files that git does not ignore."""
    listed = run("git", "ls-files", "-z", "-co", "--exclude-standard", folder=ROOT).split("\0")
    files = [name for name in listed if (ROOT / name).is_file()]
    for name in files:
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, destination / name)
    return files


def fresh_environment(scratch: Path, *requirements: str | Path) -> Path:
    """Returns the folder of its programs."""
    programs = scratch / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(sys.executable, "-m", "venv", programs.parent, folder=scratch)
    run(programs / "python", "-m", "pip", "install", "--no-compile", *requirements, folder=scratch)
    return programs


def build_wheel(scratch: Path) -> Path:
    """From a copy: setuptools leaves a build/ folder, whose stale files enter later wheels."""
    source = scratch / "source"
    files = copy_work_tree(source)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", source, folder=scratch)
    (wheel,) = scratch.glob("adaptal-*.whl")
    require_complete(wheel, files)
    return wheel


def require_complete(wheel: Path, files: list[str]) -> None:
    """The wheel must hold the files of the packages' folders, and no others."""
    expected = {
        package + name.removeprefix(folder)
        for package, folder in PYPROJECT["tool"]["setuptools"]["package-dir"].items()
        for name in files
        if name.startswith(f"{folder}/")
    }
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    if packed != expected:
        sys.exit(
            f"The wheel lacks {sorted(expected - packed)}, and adds {sorted(packed - expected)}"
        )
    print(f"wheel: holds all {len(packed)} files", flush=True)


def check_study(route: str, programs: Path, job: tuple[str, ...], scratch: Path) -> None:
    home = scratch / "home"
    home.mkdir()
    for name in USER_MODULES:
        (home / f"{name}.py").write_text(f"raise SystemExit('imported the local {name}.py')\n")
    started = time.perf_counter()
    run(programs / "adaptal", "compare", *job, folder=home)
    (study,) = home.glob("adaptal-study-*")
    rows = [json.loads(line) for line in (study / "rows.jsonl").read_bytes().splitlines()]
    solved = sum(row["solved"] for row in rows)
    if crashes := [row["message"] for row in rows if row["status"] == "crashed"]:
        sys.exit(f"{route}: {len(crashes)} runs crashed. The first: {crashes[0]}")
    if not (solved and list(study.glob("report/*.html"))):
        sys.exit(f"{route}: the study solved nothing, or has no report")
    seconds = time.perf_counter() - started
    print(f"{route}: solved {solved} of {len(rows)} runs in {seconds:.0f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    routes = ("wheel", "git")
    parser.add_argument(
        "--short", nargs="+", choices=routes, default=(), help="these make just one run"
    )
    short = parser.parse_args().short
    for route in routes:
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            requirement = build_wheel(scratch) if route == "wheel" else f"git+{ROOT.as_uri()}"
            programs = fresh_environment(scratch, requirement)
            check_study(route, programs, SHORT_JOB if route in short else (), scratch)


if __name__ == "__main__":
    main()
