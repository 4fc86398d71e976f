"""The Jacobian of one function within one solve, by differences whose steps adapt."""

from typing import Any

import numpy as np

from .._core.matrices import Mask, Vector
from .differences import AtEach, Probe, Reading
from .precision import Precision
from .sizes import Sizes
from .sparsity import Entries
from .step_search import Diagnosis, search, shortest_step

_LONGEST_STEP = 0.1
# Above this relative noise, forward differences keep too few digits.
_NOISIEST_FORWARD = 1e-6
# A step that changes nothing grows until a variable of this size would show.
_LARGEST_SIZE = 1e10


class Differencer:
    """Steps follow from the sizes and the precision, until differences show them to be wrong.

    The first call takes a third node, which shows truncation. Later ones look at what they have.
    """

    def __init__(self, entries: Entries, sizes: Sizes, precision: Precision) -> None:
        self._entries, self._sizes, self._precision = entries, sizes, precision
        n = entries.shape[1]
        self._every = np.ones(n, bool)
        self._offsets = [1.0, 1.0]
        """Values over their variation, for forward and central steps: constants lengthen them."""
        self._peak, self._bend = np.zeros((2, entries.shape[0]))
        self._surveyed_with = 0.0
        self._found, self._found_at = np.full((2, n), np.nan)
        self._tolerated = np.ones((2, n))
        """The truncation and the rounding that a search could not mend."""
        self._flat_until, self._unresolved = np.zeros((2, n))
        self._latest: tuple[Probe, Reading] | None = None

    def steps(self, x: Vector, order: int) -> Vector:
        noise, sizes = self._precision.epsilon * self._offsets[order > 1], self._sizes.near(x)
        # A size may date from a far start, so only a search takes steps beyond this.
        lengths = sizes if self._sizes.given is not None else np.minimum(sizes, np.fmax(1, abs(x)))
        share = min(noise ** (1 / 2 if order == 1 else 1 / 3), _LONGEST_STEP)
        found = self._found
        if order == 1 and not np.isnan(found).all():
            own = np.where(self._sizes.measured, sizes, found / noise ** (1 / 3))
            found = np.minimum(found * np.sqrt(np.minimum(1.0, found / own)), 100 * share * own)
        return np.maximum(np.where(np.isnan(found), share * lengths, found), shortest_step(x))

    def at_steps(self, function: AtEach, x: Vector, value: Vector, step: Vector, order: int) -> Any:
        """With nothing adapted."""
        probe = self._probe(function, x, value)
        self._latest = probe, probe.read(step, order, self._every)
        return self._matrix()

    def aside(self, function: AtEach, x: Vector, value: Vector, step: Vector) -> Any:
        """Central differences that leave no trace."""
        probe = Probe(function, x, value, self._sizes.bounds, self._entries)
        slopes = probe.read(step, 2, self._every).slopes(self._precision.epsilon)
        return self._entries.matrix(slopes)

    def jacobian(self, function: AtEach, x: Vector, value: Vector, order: int) -> Any:
        """With an error of O(step^order) at most. Columns of fixed variables are 0."""
        probe = self._probe(function, x, value)
        self._peak = np.fmax(self._peak, abs(value))
        if self._precision.epsilon * self._offsets[1] > _NOISIEST_FORWARD:
            order = max(order, 2)
        with np.errstate(all="ignore"):
            # A step that was found far from here says nothing.
            stale = abs(x - self._found_at) * self._precision.epsilon ** (1 / 3) > 10 * self._found
            self._found[stale], self._tolerated[:, stale] = np.nan, 1.0
            if self._surveyed_with == self._precision.epsilon:
                self._adapt(probe, self.steps(x, order), order, first=False)
            self._survey(probe, order)
        return self._matrix()

    def look_further(self, unseen: Mask, order: int) -> Any:
        """The latest Jacobian, after longer steps for variables that no function has shown."""
        assert self._latest is not None
        probe = self._latest[0]
        limit = _LONGEST_STEP * self._sizes.near(probe.x)
        if (unseen := unseen & (limit > 10 * self._flat_until)).any():
            with np.errstate(all="ignore"):
                self._mend(self.steps(probe.x, 2), order, unseen, limit)
                self._survey(probe, order)
        return self._matrix()

    def resolve_curvature(self) -> None:
        """Lengthen the steps that suffice for slopes, but not for differences of slopes."""
        if self._latest is None:
            return
        probe, epsilon = self._latest[0], self._precision.epsilon
        step = self.steps(probe.x, 2)
        with np.errstate(all="ignore"):
            seen = Diagnosis(probe, probe.read(step, 2, self._every), epsilon)
            wrong = seen.short > np.maximum(min(20 * epsilon ** (1 / 6), 0.5), self._unresolved)
            self._unresolved = np.where(wrong, 10 * seen.short, self._unresolved)
            self._mend(step, 2, wrong, step)

    def rounding(self, weights: Vector) -> Vector:
        """For each variable, about what rounding left in the latest weightsᵀ·Jacobian."""
        if self._latest is None:
            return np.zeros(self._every.size)
        (probe, reading), entries = self._latest, self._entries
        noise = reading.noise(self._precision.epsilon)
        # The bounds answer for any slope across a box that is narrower than a step.
        usual = self._precision.epsilon ** (1 / 3) * self._sizes.near(probe.x)
        least = np.where(probe.bounds[1] - probe.bounds[0] < usual, usual, 0.0)
        step = np.maximum(reading.step, least[entries.columns])
        # A slope that longer steps did not show either is known to their accuracy.
        flat = entries.most(abs(reading.first) + abs(reading.second)) == 0
        step = np.maximum(step, (flat * self._flat_until)[entries.columns])
        return np.fmax(entries.most(0.25 * abs(weights)[entries.rows] * noise / step), 0.0)

    def _probe(self, function: AtEach, x: Vector, value: Vector) -> Probe:
        """The latest one if that was here, since it remembers its values."""
        if self._latest is not None:
            probe = self._latest[0]
            same = probe.function == function and np.array_equal(probe.x, x)
            if same and np.array_equal(probe.value, value):
                return probe
        return Probe(function, x.copy(), value, self._sizes.bounds, self._entries)

    def _matrix(self) -> Any:
        assert self._latest is not None
        return self._entries.matrix(self._latest[1].slopes(self._precision.epsilon))

    def _survey(self, probe: Probe, order: int) -> None:
        """Start afresh, if the precision is not the one that the steps were chosen for."""
        x, (lower, upper) = probe.x, probe.bounds
        while self._surveyed_with != (epsilon := self._precision.epsilon):
            self._surveyed_with = epsilon
            self._found[:], self._tolerated[:], self._flat_until[:] = np.nan, 1.0, 0.0
            step = self.steps(x, 2)
            if self._sizes.given is None:
                # Until more is known, a small start or box may be a small variable's.
                small = np.minimum(np.where(x == 0, np.inf, abs(x)), upper - lower)
                share = max(1e-2, epsilon ** (1 / 3))
                step = np.maximum(np.minimum(step, share * small), shortest_step(x))
            self._adapt(probe, step, max(order, 3), first=True)

    def _adapt(self, probe: Probe, step: Vector, order: int, first: bool) -> None:
        epsilon, x = self._precision.epsilon, probe.x
        reading = probe.read(step, order, self._every, shorten=order == 1)
        self._latest = probe, reading
        if self._precision.epsilon != epsilon:
            return
        if order == 1:
            self._note_offsets(order)
            return
        seen, slack = Diagnosis(probe, reading, epsilon), epsilon**-0.1
        # On the way, a slope that fades is common and harms nothing.
        allowed = 1.0 if first else slack if order > 2 else slack**3
        wrong = (seen.short > allowed * self._tolerated[1]) | (seen.long > self._tolerated[0])
        if first:
            wrong |= seen.shortest > slack**2
        low, high = seen.sizes
        if order == 2:
            # Three values cannot tell curvature from noise, which would shrink sizes without end.
            high = np.maximum(high, np.maximum(1.0, abs(x)))
        self._note_sizes(low, high, ~wrong & ~(seen.long > 1))
        self._mend(step, order, wrong, step)
        self._note_offsets(order)
        if seen.flat.any():
            limit = self._flat_limit(x)
            hidden = seen.flat & (limit > 20 * np.maximum(step, self._flat_until))
            self._mend(step, order, hidden, limit)
        if first:
            # What has just proved good stays, whatever the sizes now suggest.
            moved = abs(np.log(self.steps(x, 2) / step)) > np.log(10)
            self._keep(moved & np.isnan(self._found) & ~seen.flat, step, x)

    def _mend(self, step: Vector, order: int, wrong: Mask, limit: Vector) -> None:
        """Search for the steps that are `wrong`, and amend the latest reading."""
        assert self._latest is not None
        (probe, reading), epsilon = self._latest, self._precision.epsilon
        if not (wrong := wrong & (probe.bounds[0] < probe.bounds[1])).any():
            return
        before = Diagnosis(probe, probe.read(step, 3, wrong, shorten=False), epsilon)
        found = search(probe, before, step, wrong, limit)
        self._flat_until = np.where(wrong & found.flat, limit, self._flat_until)
        changed = wrong & ~found.flat
        mended = probe.read(found.steps, max(order, 3), changed)
        after = Diagnosis(probe, mended, epsilon)
        errors = np.fmax([10 * after.long * (after.long > 1), after.short], 1.0)
        self._tolerated = np.where(changed, errors, self._tolerated)
        # At a kink or in noise, differences tell nothing of the size.
        self._note_sizes(after.sizes[0], found.largest, changed & ~(after.long > 1))
        self._keep(changed & (found.steps != step), found.steps, probe.x)
        self._latest = probe, mended.where(changed[self._entries.columns], reading)

    def _keep(self, chosen: Mask, step: Vector, x: Vector) -> None:
        self._found[chosen], self._found_at[chosen] = step[chosen], x[chosen]

    def _note_sizes(self, low: Vector, high: Vector, trusted: Mask) -> None:
        assert self._latest is not None
        probe = self._latest[0]
        # A function that has fallen towards 0 does not make its variables any smaller.
        fall = np.sqrt(np.fmax(self._peak / np.fmax(1.0, abs(probe.value)), 1.0).max(initial=1.0))
        high = np.maximum(high, np.minimum(fall * high, np.maximum(1.0, abs(probe.x))))
        self._sizes.note_bend(self, *np.where(trusted, (low, high), np.nan))

    def _note_offsets(self, order: int) -> None:
        assert self._latest is not None
        (probe, reading), entries, epsilon = self._latest, self._entries, self._precision.epsilon
        rows, lengths = entries.rows, self._sizes.near(probe.x)[entries.columns] / reading.step
        variation = np.maximum(1.0, entries.row_sums(abs(reading.first) * lengths))
        if order > 1:
            curved = abs(reading.second) > 16 * reading.noise(epsilon)
            self._bend = entries.row_sums(np.where(curved, abs(reading.second) * lengths**2, 0.0))
        gross = np.maximum(abs(probe.value)[rows], reading.grain / epsilon)
        # Only forward differences suffer from curvature.
        offsets = gross / np.array([variation + self._bend, variation])[:, rows]
        self._offsets = offsets.max(axis=1, initial=1.0, where=np.isfinite(offsets)).tolist()

    def _flat_limit(self, x: Vector) -> Vector:
        noise = self._precision.epsilon * self._offsets[1]
        usual = min(noise ** (1 / 3), _LONGEST_STEP) * self._sizes.near(x)
        return np.where(self._sizes.measured, usual, np.maximum(usual, 30 * noise * _LARGEST_SIZE))
