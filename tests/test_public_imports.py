"""The collections and the scripts use what any user may, and nothing else."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FILES = [f for top in ("problems", "cops_models", "scripts") for f in (ROOT / top).rglob("*.py")]
PUBLIC = ("", ".collection_tools", ".opf", ".opf.columns", ".pyomo", ".steering", ".terms")
MODULES = {f"adaptal{name}" for name in PUBLIC}


def is_public(module, name=None):
    if module.partition(".")[0] != "adaptal" or f"{module}.{name}" in MODULES:
        return True
    if module not in MODULES or name is None:
        return module in MODULES
    return name in getattr(import_module(module), "__all__", [name]) or name == "__version__"


def private_uses(text):
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names if not is_public(each.name))
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (each.name for each in node.names if not is_public(node.module, each.name))
        elif isinstance(node, ast.Attribute) and node.attr[0] == "_" != node.attr[1]:
            own = isinstance(node.value, ast.Name) and node.value.id in ("self", "cls")
            if not (own or node.attr in ("_replace", "_asdict", "_fields")):
                yield node.attr


def test_only_public_names_are_used():
    found = {file.name: [*private_uses(file.read_text(encoding="utf-8"))] for file in FILES}
    assert len(FILES) > 50 and not {name: uses for name, uses in found.items() if uses}


@pytest.mark.parametrize(
    "text",
    ["import adaptal._core", "from adaptal._core import jit", "from adaptal import _core", "p._x"],
)
def test_each_way_in_is_seen(text):
    assert list(private_uses(text))
