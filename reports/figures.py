"""Pictures as SVG, PDF or PNG. Line style, marker, lightness and hatching tell things apart; colour only helps."""

import io
import warnings
from collections.abc import Iterable
from pathlib import Path

import matplotlib
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from dynaudit.audit.exhibits import Picture
from dynaudit.reports.drawing import draw
from dynaudit.reports.files import replace_files
from dynaudit.symbolic.errors import InputError, Location

# No dates and a fixed salt, so that the same results give the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "pdf": {"CreationDate": None},
    "png": {},
}
_STYLE = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9.5,
    "axes.linewidth": 0.7,
    "axes.formatter.limits": (-3, 5),
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "dynaudit",
    "text.usetex": False,
    "text.parse_math": True,
    "savefig.bbox": "standard",
}


def render(picture: Picture, formats: Iterable[str], *, titled: bool = False) -> dict[str, bytes]:
    """Draw once, and give the file's content in each format. Reports put the title in the caption instead."""
    files = {}
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # a letter that the font lacks, or an axis with nothing on it
        figure = draw(picture, titled=titled)
        for name in sorted(formats, key=lambda name: name == "pdf"):
            # In a PDF the letters are outlines: journals refuse Type 3 fonts, and embedding another kind is slow.
            for text in figure.findobj(Text) if name == "pdf" else ():
                text.set_path_effects([Normal()])
            stream = io.BytesIO()
            figure.savefig(stream, format=name, dpi=160, metadata=_METADATA[name])
            files[name] = stream.getvalue()
    return files


def figure_svg(picture: Picture) -> str:
    """The picture, with its title, as the text of an SVG file."""
    return render(picture, ["svg"], titled=True)["svg"].decode()


def figure_format(path: Path) -> str:
    """The format that a file's name asks for. Call it before a long calculation, to refuse a bad name early."""
    name = path.suffix.lower().removeprefix(".")
    if name not in _METADATA:
        raise InputError("cannot tell the figure's format", Location(str(path)), "End the name in .png, .pdf or .svg.")
    return name


def save_figure(picture: Picture, path: str | Path) -> Path:
    """Write the picture, with its title, in the format that the name ends in."""
    path = Path(path)
    name = figure_format(path)
    replace_files({path: render(picture, [name], titled=True)[name]})
    return path
