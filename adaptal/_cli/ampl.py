"""`adaptal STUB -AMPL KEY=VALUE ...`: how AMPL, Pyomo and JuMP call a solver."""

import os
import re
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

FLAG = "-AMPL"
USAGE = f"adaptal STUB {FLAG} [KEY=VALUE ...]"

_VARIABLE = "adaptal_options"


def parse(words: Sequence[str]) -> Namespace:
    return Namespace(run=run, words=[word for word in words if word != FLAG])


def run(arguments: Namespace) -> int:
    """Solve STUB.nl and write STUB.sol. The exit status is 0 whenever that file is written."""
    from .._front_ends.ampl import answer
    from .._front_ends.ampl_options import parsed

    if not arguments.words:
        raise ValueError(f"the stub is missing; write {USAGE}")
    stub, *words = arguments.words
    options = parsed(os.environ.get(_VARIABLE, ""), _VARIABLE)
    print(answer(*_paths(stub), options | parsed(" ".join(words), "the command line")))
    return 0


def _paths(stub: str) -> tuple[Path, Path]:
    """AMPL leaves out the suffix of the .nl file, and Pyomo does not."""
    bare = re.sub(r"\.nl(\.gz)?\Z", "", stub, flags=re.IGNORECASE)
    if bare == stub or Path(f"{stub}.nl").is_file():
        return Path(f"{stub}.nl"), Path(f"{stub}.sol")
    return Path(stub), Path(f"{bare}.sol")
