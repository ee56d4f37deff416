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


Exhibit = Annotated[Note | Table | Plot | Grid, Field(discriminator="kind")]
