"""A named method: a preset of options, and the solver that reads them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .options import Options
from .run import Outcome, Run


@dataclass(frozen=True)
class Method:
    name: str
    description: str
    solver: Callable[[Run, Any], Outcome]
    options: Options
    tol: float
    max_iter: int
    helpers: tuple[str, ...] = ()
    """The names of other methods that this one may call on."""

    def warm_up(self) -> None:
        """Compile the kernels, or load them from disk, so that a timed solve does not."""
        from .warm_up import warm_up

        warm_up(self)
