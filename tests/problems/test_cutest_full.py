"""The set cutest-full, and the shortcuts that let S2MPJ build problems of its sizes."""

import numpy as np
import pytest
from scipy.sparse import issparse

import adaptal
from adaptal_problems.cutest import sets, source
from adaptal_problems.cutest.arguments import parse_arguments
from adaptal_problems.cutest.installation import library_file, names, problem_file


def plain(value):
    """Nested lists that compare equal only if types, shapes and entries do."""
    if issparse(value):
        return plain([value.shape, value.indptr, value.indices, value.data])
    if isinstance(value, np.ndarray):
        return [value.dtype, value.shape, plain(value.ravel().tolist())]
    return [plain(entry) for entry in value] if isinstance(value, list) else repr(value)


def test_the_set_has_each_constrained_problem_once_with_valid_arguments():
    specs = adaptal.problem_set("cutest-full")
    members = [spec.removeprefix("cutest:").partition("?args=") for spec in specs]
    constrained = [name for name in names() if b"self.congrps" in problem_file(name).read_bytes()]
    assert sorted(name for name, _, _ in members) == constrained
    assert set(adaptal.problem_set("cutest-lancelot")) < set(specs)
    for name, _, args in members:
        parse_arguments(name, args or None)


@pytest.mark.parametrize("name", ["BLOCKQP1", "ERRINROSNE", "LINVERSENE", "SCW2"])
def test_members_have_the_sizes_that_the_table_states(name):
    size = sets._sif_sizes("sif_sizes_rest.txt")[name]
    built = source.instantiate(name, parse_arguments(name, size.args))
    assert (built.n, built.m) == (size.n, size.m)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("CHARDIS1", (12,)),  # tables with gaps
        ("ELEC", (10,)),  # a group of many elements
        ("HS106", ()),  # positions given as arrays
        ("LUKVLE2", (50,)),  # repeated entries of the linear part
        ("QPBAND", (40,)),  # a quadratic term given as a matrix
    ],
)
def test_the_shortcuts_build_what_the_shipped_library_builds(name, arguments):
    module = source._run(problem_file(name), {"s2mpjlib": source._run(library_file(), {})})
    shipped = vars(getattr(module, name)(*arguments))
    built = vars(source.instantiate(name, arguments))
    for key in shipped.keys() - {"lincons"}:
        assert plain(built[key]) == plain(shipped[key]), key
