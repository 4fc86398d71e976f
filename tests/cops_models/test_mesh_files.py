import gzip
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adaptal
import cops_models
from tests.scratch import rewritten

NODES = "# x y fixed\n0 0 1\n1 0 1\n1 1 1\n0 1 1\n0.3 0.6 0\n"
ELEMENTS = "# nodes\n1 2 5\n2 3 5\n3 4 5\n4 1 5\n"


def write(folder, nodes=NODES, elements=ELEMENTS, encode=str.encode):
    rewritten(folder / "m.nodes.txt", encode(nodes))
    rewritten(folder / "m.elems.txt", encode(elements))
    return str(folder / "m")


@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda text: text.replace("\n", " # note\r\n\r\n").encode("utf-8-sig"),
        lambda text: text.replace(" ", "\t").encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_the_free_node_of_a_square_moves_to_its_centre(tmp_path, encode):
    result = adaptal.solve(
        cops_models.load("triangle", mesh=write(tmp_path, encode=encode)), "ipopt"
    )
    assert result.x == pytest.approx([0, 0, 1, 0, 1, 1, 0, 1, 0.5, 0.5], abs=1e-6)
    assert result.fun == pytest.approx(4 * 2 / np.sqrt(3))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.3 0.6 0", "0,3 0,6 0", "nodes.txt, line 6: '0,3' is not a finite number"),
        ("0.3 0.6 0", "nan 0.6 0", "nodes.txt, line 6: 'nan' is not a finite number"),
        ("0.3 0.6 0", "1e999 0.6 0", "nodes.txt, line 6: '1e999' is not a finite number"),
        ("0.3 0.6 0", "0.3 0.6", r"nodes.txt, line 6: expected 3 numbers \(x y fixed\), found 2"),
        ("0.3 0.6 0", "0.3 0.6 2", "nodes.txt, line 6: .* must be 0 or 1"),
        ("0.3 0.6 0", "0.3 0.6 1", "nodes.txt: every node is fixed"),
        ("0.3 0.6 0", "0.3 0.6 0\n2 2 0", "nodes.txt, line 7: this free node is in no element"),
        ("0.3 0.6 0", "0.3 0 0", "elems.txt, line 2: the element is flat"),
        ("4 1 5\n", "", "nodes.txt, line 6: .* m.elems.txt lack elements"),
        ("2 3 5", "0 3 5", "elems.txt, line 3: nodes are numbered from 1 to 5"),
        ("2 3 5", "2 3 6", "elems.txt, line 3: nodes are numbered from 1 to 5"),
        ("2 3 5", "2 3.5 5", "elems.txt, line 3: nodes are numbered from 1 to 5"),
        ("2 3 5", "2 2 5", "elems.txt, line 3: the element names a node twice"),
        ("2 3 5", "2 5 1", "elems.txt, line 3: the element is listed twice"),
        ("2 3 5", "3 2 5", "elems.txt, line 3: the element is negatively oriented"),
        (ELEMENTS, "", "elems.txt: the file holds no numbers"),
    ],
)
def test_a_fault_is_refused_with_its_place(tmp_path, old, new, message):
    mesh = write(tmp_path, NODES.replace(old, new), ELEMENTS.replace(old, new))
    with pytest.raises(ValueError, match=message):
        cops_models.load("triangle", mesh=mesh)


def test_a_wrong_path_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"without \.nodes\.txt"):
        cops_models.load("triangle", mesh=write(tmp_path) + ".nodes.txt")
    with pytest.raises(FileNotFoundError, match=r"other\.nodes\.txt"):
        cops_models.load("triangle", mesh=str(tmp_path / "other"))


def path_nodes(corner="0 0", centre="0 1"):
    return f"0 0 1 {corner}\n1 0 1 0 0\n1 1 1 0 0\n0 1 1 0 0\n.5 .5 0 {centre}\n"


@pytest.mark.parametrize("heading", ["1e-3", "1", "500"])
def test_a_path_ends_where_the_energy_returns_to_zero(tmp_path, heading):
    # With one free node E(u) = 2u² − u⁴/12, which is zero at √24 and peaks at 12.
    mesh = write(tmp_path, path_nodes(centre=f"0 {heading}"))
    problem = cops_models.load("lane_emden", mesh=mesh, breakpoints="200")
    assert problem.x0[-2] == pytest.approx(np.sqrt(24))
    assert problem.x0[-1] == pytest.approx(12, rel=1e-3)


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (path_nodes(corner="0 1"), "line 1: u_start and u_end must be 0 at a fixed node"),
        (path_nodes(centre="0 0"), "crosses no ridge"),
        (NODES, "line 2: expected 5 numbers"),
    ],
)
def test_a_senseless_path_is_refused(tmp_path, nodes, message):
    with pytest.raises(ValueError, match=message):
        cops_models.load("lane_emden", mesh=write(tmp_path, nodes))


ODD = ["", "\n", "#", "0", "1", "5", "-1", "0.5", "1e308", "-1e308", "1e150", "1e-320", "9" * 400]
PIECES = st.sampled_from(ODD) | st.text(max_size=3)


@settings(max_examples=300)
@given(
    st.sampled_from([("triangle", NODES), ("lane_emden", path_nodes())]),
    st.lists(st.tuples(st.booleans(), st.integers(0, 999), PIECES), min_size=1, max_size=3),
)
def test_a_damaged_mesh_gives_a_problem_or_a_clear_error(tmp_path_factory, model, edits):
    name, nodes = model
    files = [re.findall(r"\S+\s", text) for text in (nodes, ELEMENTS)]
    for which, place, piece in edits:
        words = files[which]
        words[place % len(words)] = piece + words[place % len(words)][-1]
    mesh = write(tmp_path_factory.getbasetemp(), *map("".join, files))
    try:
        problem = cops_models.load(name, mesh=mesh)
    except ValueError as error:
        assert re.search(r"m\.(nodes|elems)\.txt|crosses no ridge", str(error))
    else:
        assert np.isfinite(problem.x0).all()
