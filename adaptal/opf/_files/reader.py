"""`read_case`: from whatever the user has to a checked case."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from adaptal._core.text_files import FileContentError, InputFile
from adaptal.opf._case import Case, CaseError
from adaptal.opf._files import named
from adaptal.opf._files.fields import case_from_fields
from adaptal.opf._files.m_file import MAX_BYTES, case_from_script
from adaptal.opf._files.m_text import script_text
from adaptal.opf._files.mat_file import case_from_mat, mat_content
from adaptal.opf._files.pandapower_json import net_from_json
from adaptal.opf._files.pandapower_net import case_from_net, is_net
from adaptal.opf._files.raw import case_from_raw

from ..._core.text_files import user_path


def read_case(source: str | os.PathLike[str] | Mapping[str, Any] | Case) -> Case:
    """Read and check a case. The result shares no data with `source`.

    `source` is the path of a MATPOWER `.m` or `.mat` file, a PSS/E `.raw` file or a pandapower
    `.json` file (gzipped or not, up to 250 MB), the name of a case such as "case118" or
    "pglib_opf_case300_ieee", a PYPOWER dict, a pandapower net, or a `Case`. No code in a file is
    executed. Raises `CaseError` for bad data or an unknown name, and `OSError` for a file that
    cannot be opened. A `CaseWarning` names what a RAW file or a net holds and the case cannot.
    """
    if isinstance(source, Case):
        case = source.copy()
        case.check()
        return case
    if isinstance(source, Mapping):
        if is_net(source):
            name = str(source.get("name") or "net")
            return case_from_net(source, name, name)
        return case_from_fields(copy.deepcopy(dict(source)), "case")
    if not isinstance(source, str | os.PathLike):
        raise CaseError(f"a case is a path, a name, a dict or a Case, not {type(source).__name__}")
    text = os.fspath(source)
    if not text or "\0" in text or "\n" in text:
        raise CaseError(f"{text[:80]!r} is neither a path nor the name of a case")
    path = user_path(text)
    # A folder of results may well be named after its case.
    if text != path.name or path.suffix or path.is_file():
        return _read_file(path)
    if text in named.BUILT_IN:
        return case_from_fields(named.built_in_fields(text), text)
    if Path(f"{text}.m").is_file() and text not in named.case_names():
        return _read_file(Path(f"{text}.m"))
    return _read_file(named.locate(text))


def _read_file(path: Path) -> Case:
    unpacked = Path(path.stem) if path.suffix.lower() == ".gz" else path
    name, suffix = unpacked.stem, unpacked.suffix.lower()
    try:
        with InputFile(path, MAX_BYTES) as file:
            if suffix == ".mat" or file.head.startswith(b"MATLAB 5.0 MAT-file"):
                return case_from_mat(mat_content(file), name, path, MAX_BYTES)
            if suffix == ".raw":
                return case_from_raw(file.lines(), name, path)
            if suffix == ".json":
                return case_from_net(net_from_json(file), name, str(path))
            return case_from_script(script_text(file), name, path)
    except FileContentError as error:
        raise CaseError(str(error)) from None
