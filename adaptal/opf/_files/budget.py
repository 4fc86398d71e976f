"""The limit on the work that a `.m` file may cause: a bound on time and memory."""

from adaptal.opf._files.scanner import ScriptError

COST_OF_STEP = 30  # interpreting one term or copying one object, in computed numbers
_BASE = 30_000_000
_PER_CHARACTER = 2


class OverBudgetError(ScriptError):
    pass


class Budget:
    """The numbers that a file and the files it loads may still compute."""

    def __init__(self) -> None:
        self.open_loops = 0
        self._left: float = _BASE
        self._longest_file = 0

    def allow_for_file(self, characters: int) -> None:
        """Only the longest file adds to the limit, so loading more of them buys no time."""
        self._left += _PER_CHARACTER * max(characters - self._longest_file, 0)
        self._longest_file = max(characters, self._longest_file)

    def spend(self, numbers: float) -> None:
        self._left -= numbers
        if not self._left >= 0:
            raise OverBudgetError("the statements compute too many numbers for a file of this size")

    def step(self, count: int = 1) -> None:
        """Steps are free outside loops, where the file's length bounds them."""
        if self.open_loops:
            self.spend(count * COST_OF_STEP)
