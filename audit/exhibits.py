"""What a result shows besides its verdict: formulas, tables and plots, as plain data for the reports to draw."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field


class Record(BaseModel):
    """A frozen part of the saved results. Keys that a later release adds are ignored."""

    model_config = ConfigDict(frozen=True)


class Note(Record):
    kind: Literal["note"] = "note"
    title: str = ""
    text: str


class Table(Record):
    kind: Literal["table"] = "table"
    title: str
    header: list[str]
    rows: list[list[str]]


class Series(Record):
    """A null in `x` or `y` breaks a line."""

    label: str = ""
    x: list[float | None]
    y: list[float | None]
    error: list[float] | None = None
    style: Literal["solid", "dashed", "dotted", "points"] = "solid"


class Plot(Record):
    kind: Literal["plot"] = "plot"
    title: str
    caption: str = ""
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False
    log_y: bool = False


class Grid(Record):
    """`cells[row][column]` indexes `categories`, or is a quantity where there are none. Row 0 is at the bottom."""

    kind: Literal["grid"] = "grid"
    title: str
    caption: str = ""
    x_label: str = ""
    y_label: str = ""
    x: list[float] = []
    y: list[float] = []
    cells: list[list[int | float]]
    categories: list[str] = []


class Step(Record):
    """Prose, then displayed formulas, then a table whose first row is its header.

    A formula is in the subset of TeX that `reports.mathematics` reads, and so is whatever stands between two dollar
    signs in the prose or a cell. Reports parse it and write it anew: it is never passed on as it stands.
    """

    text: str = ""
    formulas: list[str] = []
    table: list[list[str]] = []


class Derivation(Record):
    """Mathematics to be read in order. The title may hold formulas between dollar signs."""

    kind: Literal["derivation"] = "derivation"
    title: str
    steps: list[Step]
    essential: bool = False
    """Whether the short forms of a report, such as Markdown, show it too."""


class Statement(Record):
    """The statements of a claim as formulas, which reports show in place of the typed ones."""

    kind: Literal["statement"] = "statement"
    claim: str = ""
    given: str = ""
    correction: str = ""
    side_conditions: list[str] = []
    names: str = ""
    """What the equilibria in the claim are. Like `failure`, prose with formulas between dollar signs."""
    failure: str = ""
    """Why the claim is false at its witness."""


class Mark(Record):
    label: str = ""
    x: float
    y: float
    style: Literal["stable", "unstable", "saddle", "neutral", "chosen"] = "chosen"


class Portrait(Record):
    """A phase plane. An arrow is (x, y, dx, dy), and each orbit runs forwards in time."""

    kind: Literal["portrait"] = "portrait"
    title: str
    caption: str = ""
    x_label: str
    y_label: str
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    nullclines: list[Series] = []
    orbits: list[Series] = []
    arrows: list[tuple[float, float, float, float]] = []
    marks: list[Mark] = []


class Regions(Record):
    """A plane of two parameters, with curves and points drawn over its cells."""

    kind: Literal["regions"] = "regions"
    grid: Grid
    curves: list[Series] = []
    marks: list[Mark] = []

    @property
    def title(self) -> str:
        return self.grid.title

    @property
    def caption(self) -> str:
        return self.grid.caption


Picture = Plot | Grid | Portrait | Regions
Exhibit = Annotated[
    Note | Table | Plot | Grid | Derivation | Statement | Portrait | Regions, Field(discriminator="kind")
]
