"""The statistics behind a verdict on a lattice, as they are saved."""

from dynaudit.audit.exhibits import Record


class Estimate(Record):
    """One estimated term, with its two-sided interval and what is needed to draw the same runs again."""

    term: str
    value: float | None
    low: float | None
    """Null, like `high`, where the interval has no end on that side."""
    high: float | None
    confidence: float
    method: str
    runs: int
    """The runs that entered the estimate: those that meet its condition, and on which it is defined."""
    runs_made: int
    seed: int
    sizes: list[int]
    time: float
    values: dict[str, str] = {}
    """What `where` changes from the claim's own values, start, size and time."""


class Statistics(Record):
    runs: int
    seed: int
    size: int
    time: float
    initial: dict[str, str] = {}
    printed_runs: int | None = None
    estimates: list[Estimate] = []
