"""Fuzz the readers: each input must be read, or be refused with adaptal's own error.

    python -m tests.fuzz.run mps nl --minutes 10 --seed 1

A seed always gives the same inputs. Each that fails is saved, with its traceback beside it.
"""

import argparse
import os
import random
import re
import time
from collections import Counter
from itertools import islice, takewhile
from pathlib import Path

from tests.fuzz import seeds
from tests.fuzz.mutations import mutated, stored
from tests.fuzz.trial import READ, READERS, REFUSED, outcome
from tests.fuzz.worker import Worker

FAILED = "failed"
_BATCH = 100


def inputs(reader, seed):
    rng = random.Random(f"{reader} {seed}")
    while True:
        own, other = (os.fsencode(getattr(seeds, reader)(rng)) for _ in range(2))
        data = mutated(rng, own, other)
        if reader != "spec":
            yield stored(rng, data)
        elif not _asks_for_a_large_problem(data):
            yield data


def _asks_for_a_large_problem(spec):
    """Its time and memory are no fault. Sizes that no machine can hold must be refused."""
    sizes = re.findall(rb"(?:\bn[a-z]*|points|periods|args)\W*=\W*(\d+\.?\d*(?:e\d+)?)", spec)
    return b":" in spec and any(100 < float(size) < 1e8 for size in sizes)


def _tried(worker, reader, candidates, seconds):
    while batch := [(reader, data) for data in islice(candidates, _BATCH)]:
        for (_, data), answer in zip(batch, worker.results(batch, seconds), strict=True):
            yield data, *answer


def fuzz(worker, reader, candidates, seconds, folder):
    """How many inputs had each outcome, and the processor time of each."""
    counts, times = Counter(), []
    for number, (data, result, spent) in enumerate(_tried(worker, reader, candidates, seconds)):
        if result not in (READ, REFUSED):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{reader}-{number}{READERS[reader][0]}").write_bytes(data)
            (folder / f"{reader}-{number}.log").write_text(result, "utf-8", "backslashreplace")
            result = FAILED
        counts[result] += 1
        times.append(spent)
    return counts, times


def _for_minutes(candidates, minutes):
    end = time.monotonic() + 60 * minutes
    return takewhile(lambda _: time.monotonic() < end, candidates)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("readers", nargs="+", choices=READERS)
    parser.add_argument("--minutes", type=float, default=1, help="for each reader, by the clock")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=30, help="of processor time an input")
    parser.add_argument("--megabytes", type=int, default=4000, help="of address space")
    parser.add_argument("--out", type=Path, default=Path("fuzz-failures"))
    options, failures = parser.parse_args(), 0
    folder = options.out / f"seed-{options.seed}"
    with Worker(outcome, options.megabytes) as worker:
        for reader in options.readers:
            start = time.monotonic()
            candidates = _for_minutes(inputs(reader, options.seed), options.minutes)
            counts, times = fuzz(worker, reader, candidates, options.seconds, folder)
            failures += counts[FAILED]
            print(
                f"{reader}: {(time.monotonic() - start) / 60:.1f} min, "
                f"{sum(times) / 60:.1f} min of processor time, {len(times)} inputs, "
                f"{counts[READ] / len(times):.0%} read, slowest {max(times):.1f} s, "
                f"{counts[FAILED]} failed",
                flush=True,
            )
    return f"The inputs that failed are in {folder}" if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
