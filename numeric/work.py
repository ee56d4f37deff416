"""A limit on work, counted in steps so that a proof is found or missed alike on every machine."""

import time

STEPS = 120_000  # interval operations for each unit of effort; about 0.3 s


class Incomplete(Exception):
    """The proof was given up."""


class Work:
    def __init__(self, effort: int, deadline: float | None = None) -> None:
        self.effort, self.deadline = effort, deadline
        self._left = STEPS * effort

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0 or (self.deadline is not None and time.monotonic() > self.deadline):
            raise Incomplete
