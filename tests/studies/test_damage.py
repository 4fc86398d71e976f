"""A damaged folder is refused with its file, line and remedy, and is left as it is."""

import json
import shutil

import pytest

from tests.release.folders import FIRST_RELEASE, OPEN, contents, resume


@pytest.fixture(params=OPEN)
def folder(request, tmp_path):
    return shutil.copytree(FIRST_RELEASE / request.param, tmp_path / request.param)


def assert_refused(folder, message):
    before = contents(folder)
    for use in (OPEN[folder.name], resume):
        with pytest.raises(ValueError, match=message):
            use(folder)
    assert contents(folder) == before


LINES = {
    "missing field": (lambda line: line.replace(b'"status"', b'"statvs"'), "'status' is missing"),
    "wrong type": (
        lambda line: line.replace(b'"success": true', b'"success": "no"'),
        "'success' should be true or false",
    ),
    "no object": (lambda line: b"[1]", "it should be an object, not"),
    "bad byte": (lambda line: line.replace(b"Found", b"F\xf6und"), "0xf6 is not UTF-8"),
}


@pytest.mark.parametrize("last", [False, True], ids=["first", "last, without a newline"])
@pytest.mark.parametrize(("damage", "cause"), LINES.values(), ids=LINES)
def test_a_damaged_row(folder, damage, cause, last):
    first, *rest = (folder / "rows.jsonl").read_bytes().splitlines()
    lines = [*rest, damage(first)] if last else [damage(first), *rest]
    (folder / "rows.jsonl").write_bytes(b"\n".join(lines))
    assert_refused(folder, rf"rows\.jsonl, line {len(lines) if last else 1} .*{cause}.*delete it")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"kind"', b'"k\xefnd"', "json, line 3 is damaged: the byte 0xef"),
        (b'"kind"', b"kind", "json, line 3 is damaged"),
        (b"{", b"[" * 100_000, "nested too deeply"),
        (b'"max_iter"', b'"other"', r"'definition\.\S+\.max_iter' is missing"),
        (b'"key": [', b'"key": ["nit",', "'key' should be"),
        (b'"versions": [', b'"versions": [3,', r"'versions\[0\]' should be an object"),
    ],
    ids=["bad byte", "no JSON", "nesting", "missing field", "key", "versions"],
)
def test_a_damaged_header(folder, old, new, message):
    path = folder / "study.json"
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    assert_refused(folder, f"{message}.*Mend or restore it")


def places(value):
    """Each container and key within a value; of a list, only the first item's."""
    keys = value if isinstance(value, dict) else range(isinstance(value, list) and bool(value))
    for key in list(keys):
        yield value, key
        if key != "options":  # Any value may be an option's.
            yield from places(value[key])


def test_no_field_takes_a_value_of_another_kind(folder):
    header = json.loads((folder / "study.json").read_bytes())
    row = json.loads((folder / "rows.jsonl").read_bytes().splitlines()[0])
    (folder / "rows.jsonl").write_text(json.dumps(row))
    for name, whole in (("study.json", header), ("rows.jsonl", row)):
        for parent, key in places(whole):
            right = parent[key]
            parent[key] = "text" if isinstance(right, list | dict) else {"a": []}
            (folder / name).write_text(json.dumps(whole))
            with pytest.raises(ValueError, match=name):
                OPEN[folder.name](folder)
            parent[key] = right
        (folder / name).write_text(json.dumps(whole))
