"""`lint-imports` checks layers and siblings; this also sees a circle through an `__init__`."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def imports_within(folder):
    """Each module's imports of the others, also those inside functions."""
    files = {
        ".".join(path.relative_to(folder.parent).with_suffix("").parts): path
        for path in folder.rglob("*.py")
    }
    graph = {name.removesuffix(".__init__"): set() for name in files}
    for name, path in files.items():
        imported = graph[name.removesuffix(".__init__")]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                home = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                members = (f"{home}.{alias.name}" for alias in node.names)
                imported |= {member if member in graph else home for member in members}
    return graph


@pytest.mark.parametrize("package", ["adaptal", "problems", "cops_models"])
def test_no_module_imports_itself_however_indirectly(package):
    graph = imports_within(ROOT / package)
    assert any(graph.keys() & imported for imported in graph.values())
    TopologicalSorter(graph).prepare()


def test_a_late_import_of_the_package_is_a_circle(tmp_path):
    (tmp_path / "__init__.py").write_text("from . import part\nNAME = 1")
    (tmp_path / "part.py").write_text("def late():\n    from . import NAME")
    with pytest.raises(CycleError):
        TopologicalSorter(imports_within(tmp_path)).prepare()
