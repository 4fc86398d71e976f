"""Reading a case from a MATLAB `.mat` file."""

import io
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from adaptal._core.text_files import InputFile
from adaptal.opf._case import Case, CaseError
from adaptal.opf._files.expressions import MAX_DEPTH
from adaptal.opf._files.fields import case_from_fields, find_fields, simplify

_MAX_SECONDS = 60
_DAMAGED = "damaged, truncated or not a MAT-file"
_ADVICE = "save it with save('case.mat', 'mpc', '-v7')"
# SciPy's compiled reader can crash the interpreter on a damaged file, so it runs apart.
_LOADER = """
import io, pickle, sys
from scipy.io import loadmat, whosmat
file = io.BytesIO(sys.stdin.buffer.read())
try:  # Other data are not unpacked.
    has_case = any(name == "bus" or kind in ("struct", "object") for name, _, kind in whosmat(file))
except Exception:  # It fails on some files that can be loaded.
    has_case = True
data = pickle.dumps(loadmat(file) if has_case else {})
if len(data) > int(sys.argv[1]):
    sys.exit(f"unpacked, it is larger than the limit of {int(sys.argv[1]) / 1e6:g} MB")
sys.stdout.buffer.write(data)
"""


def mat_content(file: InputFile) -> bytes:
    """The file's bytes, unless its start shows that it is no MAT-file that can be read."""
    from scipy.io.matlab import MatReadError, matfile_version  # Other formats need no scipy.io.

    if file.head.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
        fault = f"version 7.3 (HDF5) and Octave's text format are not read; {_ADVICE}"
        raise CaseError(f"{file.path}: {fault}")
    try:
        matfile_version(io.BytesIO(file.head))
    except (MatReadError, ValueError, IndexError):
        raise CaseError(f"{file.path}: {_DAMAGED} (it lacks the header of one)") from None
    return file.content()


def case_from_mat(data: bytes, name: str, path: Path, max_bytes: int) -> Case:
    try:
        loaded = _load(data, max_bytes)
        variables = {key: _convert(item) for key, item in loaded.items() if key[:2] != "__"}
        return case_from_fields(find_fields(simplify(variables)), name)
    except CaseError as error:
        raise CaseError(f"{path}: {error}") from None


def _load(data: bytes, max_bytes: int) -> dict[str, Any]:
    command = [sys.executable, "-P", "-c", _LOADER, str(max_bytes)]
    try:
        loader = subprocess.run(command, input=data, capture_output=True, timeout=_MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise CaseError(f"damaged or too large: not read within {_MAX_SECONDS} s") from None
    if loader.returncode:
        cause = loader.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise CaseError(f"{_DAMAGED} ({cause or 'unreadable data'})")
    return pickle.loads(loader.stdout)  # written by the loader above, not taken from the file


def _convert(value: Any, depth: int = 0) -> Any:
    """SciPy's form of a MATLAB value in the form that the reader of `.m` files gives."""
    if depth > MAX_DEPTH:
        raise CaseError(f"nested more than {MAX_DEPTH} deep")
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.kind == "U":
        lines = value.ravel().tolist()
        return [[line] for line in lines] if len(lines) > 1 else "".join(lines)
    if value.dtype.names:
        structs = [
            {field: _convert(item[field], depth + 1) for field in value.dtype.names}
            for item in value.flat
        ]
        return structs[0] if len(structs) == 1 else [[struct] for struct in structs]
    if value.dtype.kind == "O":
        rows = value.reshape(len(np.atleast_1d(value)), -1) if value.size else ()
        return [[_convert(item, depth + 1) for item in row] for row in rows]
    return np.asarray(value)
