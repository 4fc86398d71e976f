"""Importing this registers Pyomo's ``SolverFactory("adaptal")``, which solves in this process."""

from pathlib import Path
from time import perf_counter
from typing import Any

from ._front_ends.ampl import answer
from ._version import __version__

try:
    from pyomo.common.tempfiles import TempfileManager
    from pyomo.opt import SolverFactory
    from pyomo.solvers.plugins.solvers.ASL import ASL
except ModuleNotFoundError as error:
    raise ImportError("adaptal.pyomo needs Pyomo: pip install pyomo") from error

__all__: list[str] = []


class _Names:
    """The model's names of the file's variables or rows, looked up only if a message needs one."""

    def __init__(self, symbols: Any, prefix: str) -> None:
        self._symbols, self._prefix = symbols, prefix

    def __getitem__(self, index: int) -> str:
        if (component := self._symbols.bySymbol.get(f"{self._prefix}{index}")) is None:
            raise IndexError(index)
        return str(component.name)


@SolverFactory.register("adaptal", doc="adaptal's augmented Lagrangian solvers, in this process")
class _Solver(ASL):
    """Pyomo writes the .nl file and reads the .sol file, as for any solver of that protocol."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings | {"type": "adaptal"})
        self.options.solver, self._metasolver = "adaptal", False
        self._capabilities.update(dict.fromkeys(("integer", "sos1", "sos2"), False))

    def executable(self) -> str:
        return "adaptal"

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def _get_version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def _presolve(self, *arguments: Any, **settings: Any) -> None:
        super()._presolve(*arguments, **settings)
        maps = getattr(getattr(arguments[0], "solutions", None), "symbol_map", {})
        self._symbols = maps.get(self._smap_id)

    def _execute_command(self, _: Any) -> tuple[int, str]:
        options = {
            str(key).lower(): value for key, value in self.options.items() if key != "solver"
        }
        options.setdefault("verbose", self._tee and "print_level" not in options)
        if self._timelimit:
            options.setdefault("time_limit", self._timelimit)
        symbols, started = self._symbols, perf_counter()
        names: Any = symbols and {"x": _Names(symbols, "v"), "c": _Names(symbols, "c")}
        try:
            message = answer(Path(self._problem_files[0]), Path(self._soln_file), options, names)
        except BaseException:
            TempfileManager.pop(remove=not self._keepfiles)
            raise
        if self._tee:
            print(message)
        self._last_solve_time = perf_counter() - started
        return 0, message
