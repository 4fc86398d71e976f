"""The options of the peers."""

from dataclasses import dataclass

from ..options import Options


@dataclass(frozen=True)
class PeerOptions(Options):
    """`docs/peers.md` says what each peer does with `own_tol`, and without it."""

    own_tol: float | None = None

    def __post_init__(self) -> None:
        self._require_positive("own_tol")
