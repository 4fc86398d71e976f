"""The iteration log: printed as it goes, kept as a history, or both."""

from collections.abc import Mapping

import numpy as np

_HEADER_EVERY = 25


class IterationLog:
    def __init__(self, printed: bool) -> None:
        self._printed = printed
        self._rows: list[Mapping[str, float]] = []

    def add(self, row: Mapping[str, float], marks: str) -> None:
        """`marks` names the rules that fired since the last row."""
        if self._printed:
            widths = [max(len(name), 15 if name == "fun" else 8) for name in row]
            if len(self._rows) % _HEADER_EVERY == 0 or row.keys() != self._rows[-1].keys():
                print("  ".join(map(str.rjust, row, widths)))
            cells = map(str.rjust, map(_cell, row, row.values()), widths)
            print("  ".join([*cells, marks]).rstrip(), flush=True)
        self._rows.append(row)

    def history(self) -> dict[str, np.ndarray]:
        """One array for each column, with NaN in the rows that lack it."""
        names = dict.fromkeys(name for row in self._rows for name in row)
        return {name: np.array([row.get(name, np.nan) for row in self._rows]) for name in names}


def _cell(name: str, value: float) -> str:
    if isinstance(value, int):
        return str(value)
    return f"{value:.8e}" if name == "fun" else f"{value:.2e}"
