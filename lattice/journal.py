"""Finished runs on disk, from which an interrupted sweep resumes."""

from __future__ import annotations

import hashlib
import json
import os
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from dynaudit.lattice.runs import METHOD, Counts, Experiment
from dynaudit.symbolic.errors import InputError, Location


class Journal:
    """One line of JSON a run, only ever appended to.

    A run is filed under a digest of everything that it depends on. So a sweep with more points or runs reuses what
    it can, and one with other rules or values reuses nothing.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._saved: defaultdict[str, dict[int, Counts]] = defaultdict(dict)
        line = b"\n"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a+b") as file:
                file.seek(0)
                for line in file:
                    # A line that was cut short is a run to make again.
                    with suppress(ValueError, KeyError, TypeError, OverflowError):
                        entry = json.loads(line)
                        self._saved[entry["experiment"]][int(entry["run"])] = np.array(entry["counts"], np.int64)
                file.write(b"" if line.endswith(b"\n") else b"\n")
        except OSError as error:
            raise self._refusal(error) from None

    def runs_of(self, experiment: Experiment) -> dict[int, Counts]:
        shape = (len(experiment.times), experiment.setup.codes)
        return {run: counts for run, counts in self._saved[_digest(experiment)].items() if counts.shape == shape}

    def add(self, experiment: Experiment, run: int, counts: Counts) -> None:
        entry = {"experiment": _digest(experiment), "run": run, "counts": counts.tolist()}
        try:
            with self.path.open("ab") as file:
                file.write(json.dumps(entry, separators=(",", ":")).encode() + b"\n")
        except OSError as error:
            raise self._refusal(error) from None

    def _refusal(self, error: OSError) -> InputError:
        cause = f"cannot keep the finished runs here: {error.strerror}"
        return InputError(cause, Location(os.fspath(self.path)), "Choose another folder with --out.")


@lru_cache(maxsize=1024)
def _digest(experiment: Experiment) -> str:
    return hashlib.sha256(repr((METHOD, experiment)).encode()).hexdigest()[:24]
