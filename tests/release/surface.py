"""The public surface of the installed adaptal, found through public names only.

To record a release, run this file with the Python that has it installed:

    python tests/release/surface.py

Never edit a recorded file.
"""

import inspect
import io
import json
import re
import runpy
import sys
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
from scipy.optimize import OptimizeResult

import adaptal
from adaptal import opf

# Users get these from functions; their constructors take private objects.
NOT_CONSTRUCTED = {"Study", "Sweep", "Solution"}
PROTOCOLS = {"__bool__", "__getitem__", "__iter__", "__len__"}


def command(*words):
    """The exit status and the output of `adaptal WORDS`."""
    with patch.object(sys, "argv", ["adaptal", *map(str, words)]), printed() as out:
        try:
            runpy.run_module("adaptal", run_name="__main__")
        except SystemExit as end:
            return end.code, out.getvalue()
    return 0, out.getvalue()


def printed():
    return redirect_stdout(io.StringIO())


def problem(gradient=(1, 2)):
    return adaptal.Problem(
        lambda x: x[0] + 2 * x[1],
        [1, 0],
        gradient=lambda x: gradient,
        constraints=lambda x: [x @ x],
        jacobian=lambda x: [2 * x],
        hessian=lambda x, y, weight: 2 * y[0] * np.eye(2),
        cu=5,
    )


def exported():
    for module in (adaptal, opf):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def public(names):
    return sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS)


def is_ours(thing):
    """What comes from Python or SciPy changes with their versions."""
    return getattr(thing, "__module__", "").startswith("adaptal")


def own_members(kind):
    return public({name for base in filter(is_ours, kind.__mro__) for name in vars(base)})


def parameters(function):
    """As in the `def`, without annotations."""
    signature = inspect.signature(function)
    marks = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}
    words, before = [], None
    for each in signature.parameters.values():
        kind = each.kind.name
        if before == "POSITIONAL_ONLY" != kind:
            words.append("/")
        if kind == "KEYWORD_ONLY" and before not in (kind, "VAR_POSITIONAL"):
            words.append("*")
        default = "" if each.default is each.empty else f"={each.default!r}"
        words.append(marks.get(kind, "") + each.name + default)
        before = kind
    return words + ["/"] * (before == "POSITIONAL_ONLY")


def names():
    return {
        "adaptal": sorted(adaptal.__all__),
        "adaptal.opf": sorted(opf.__all__),
        "sets": list(adaptal.problem_sets()),
    }


def constants():
    columns = vars(opf.columns)
    return {
        "adaptal.Status": {status.name: status.value for status in adaptal.Status},
        "adaptal.opf.columns": {name: columns[name] for name in columns if name.isupper()},
    }


def signatures():
    found = {}
    for name, thing in exported():
        if inspect.isclass(thing):
            if is_ours(thing.__init__) and thing.__name__ not in NOT_CONSTRUCTED:
                found[name] = parameters(thing)
            for member in own_members(thing):
                if inspect.isroutine(method := getattr(thing, member)):
                    found[f"{name}.{member}"] = parameters(method)
        elif callable(thing):
            found[name] = parameters(thing)
    return found


def bases():
    """What `isinstance` and `except` can rely on."""
    kinds = (int, OptimizeResult, ValueError, UserWarning)
    return {
        name: [kind.__name__ for kind in kinds if issubclass(thing, kind)]
        for name, thing in exported()
        if inspect.isclass(thing)
    }


@cache
def every_method():
    """A study of them all, and the definition that it stored."""
    with TemporaryDirectory() as out:
        study = adaptal.compare(problem(), list(adaptal.methods()), out=out, jobs=1, progress=False)
        return study, json.loads(Path(out, "study.json").read_bytes())["definition"]


def attributes():
    """Of objects, since most attributes do not show in the class."""
    objects = {
        "Problem": problem(),
        "Study": every_method()[0],
        "Case": opf.read_case("case14"),
        "Solution": opf.solve_opf("case14"),
        "Sweep": opf.sweep("case14", opf.load_scaling([0.9]), jobs=1, progress=False),
        "check()": adaptal.check(problem()),
    }
    found = {
        name: public({*vars(thing), *own_members(type(thing))}) for name, thing in objects.items()
    }
    for name, thing in objects.items():
        for member in found[name]:
            if isinstance(table := getattr(thing, member), dict) and table:
                found[f"{name}.{member}[]"] = list(table)
    found["Study.rows[][]"] = list(objects["Study"].rows[0])
    # A table's other members are not in the manual.
    found["Solution.buses"] = sorted({"records", "to_csv"} & {*dir(objects["Solution"].buses)})
    return found


def tuples():
    wrong = adaptal.check(problem(gradient=(1, 3))).wrong[0]
    return {"judge()": adaptal.judge(problem(), [1, 0])._fields, "check().wrong[]": wrong._fields}


def methods():
    """Each method's tol, max_iter and options, which only a study's folder lists in public."""
    stored = every_method()[1]["methods"]
    return {
        name: {"tol": each["tol"], "max_iter": each["max_iter"], **each["options"]}
        for name, each in stored.items()
    }


def fields():
    found = {name: list(adaptal.solve(problem(), name, max_iter=3)) for name in adaptal.methods()}
    return found | {"minimize()": list(adaptal.minimize(lambda x: x @ x, [1.0], bounds=[(0, 2)]))}


def columns():
    found = {}
    for name in adaptal.methods():
        states = []
        with printed() as out:
            result = adaptal.solve(
                problem(), name, max_iter=3, verbose=True, history=True, callback=states.append
            )
        found[f"history:{name}"] = list(result.history)
        found[f"log:{name}"] = out.getvalue().splitlines()[0].split()
        found[f"callback:{name}"] = list(states[0])
    return found


def flags():
    """A flag that takes a value ends in `=`."""

    def listed(text):
        for line in re.findall(r"^  (-\S+(?: \S+)*)", text, re.MULTILINE):
            spellings = line.split(", ")
            yield from (each.split()[0] + "=" * (" " in spellings[-1]) for each in spellings)

    # On a narrow terminal, descriptions and names run together.
    with patch.dict("os.environ", COLUMNS="200", NO_COLOR="1"):
        top = command("--help")[1]
        commands = re.findall(r"^    (\w+)", top, re.MULTILINE)
        found = {name: list(listed(command(name, "--help")[1])) for name in commands}
    return {"adaptal": [*listed(top), *re.findall("-AMPL", top)]} | found


def json_keys():
    found = {}
    for name, spec in (("solve", "example:cubic"), ("opf", "case14")):
        answer = json.loads(command(name, spec, "--json")[1])
        found[name] = list(answer)
        for key, value in answer.items():
            if value and isinstance(value, list) and isinstance(value[0], dict):
                found[f"{name}.{key}[]"] = list(value[0])
    return found


PARTS = {
    describe.__name__: describe
    for describe in (
        *(names, constants, signatures, bases, attributes, tuples),
        *(methods, fields, columns, flags, json_keys),
    )
}


def as_text(surface):
    """JSON with one entry a line. Entries with the same value share a line."""
    parts = []
    for part, entries in surface.items():
        sharing = {}
        for name, value in entries.items():
            sharing.setdefault(json.dumps(value), []).append(name)
        lines = ",\n".join(f'  "{" ".join(keys)}": {value}' for value, keys in sharing.items())
        parts.append(f' "{part}": {{\n{lines}\n }}')
    return "{\n" + ",\n".join(parts) + "\n}\n"


def from_text(text):
    return {
        part: {name: value for keys, value in entries.items() for name in keys.split()}
        for part, entries in json.loads(text).items()
    }


if __name__ == "__main__":
    text = as_text({part: describe() for part, describe in PARTS.items()})
    path = Path(__file__).parent / adaptal.__version__ / "surface.json"
    path.parent.mkdir(exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
