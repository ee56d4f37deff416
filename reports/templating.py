"""The Jinja2 environments. Whatever a template prints is escaped for its format, unless it is marked safe."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup, escape

from dynaudit.reports import tabular, wording
from dynaudit.reports.blocks import Prose
from dynaudit.reports.escaping import latex_text, markdown_text, printable
from dynaudit.reports.mathematics.latex import latex
from dynaudit.reports.mathematics.layout import LINE
from dynaudit.reports.mathematics.mathml import mathml
from dynaudit.reports.mathematics.plain import plain
from dynaudit.reports.mathematics.tree import Row, needs_room
from dynaudit.symbolic.errors import InputError, Location

FOLDER = Path(__file__).with_name("templates")

_LATEX_SYNTAX = {
    "block_start_string": "<%",
    "block_end_string": "%>",
    "variable_start_string": "<<",
    "variable_end_string": ">>",
    "comment_start_string": "<#",
    "comment_end_string": "#>",
}


def _plain_prose(prose: Prose) -> str:
    return printable("".join(part if isinstance(part, str) else plain(part) for part in prose))


def _html_prose(prose: Prose) -> Markup:
    return Markup(
        "".join(
            escape(printable(part)) if isinstance(part, str) else mathml(part, display=needs_room(part))
            for part in prose
        )
    )


def _html_display(row: Row) -> Markup:
    return Markup(mathml(row, display=True))


def _inline(row: Row, room: float) -> str:
    return "$" + "\\displaystyle " * needs_room(row) + latex(row, room) + "$"


def _latex_prose(prose: Prose, room: float = LINE) -> Markup:
    """`room` is the line's width in em."""
    longest = min(24, tabular.letters(room))
    parts = (latex_text(part, longest) if isinstance(part, str) else _inline(part, room) for part in prose)
    return Markup("".join(parts))


def _lines(text: str) -> str:
    return "\n".join(map(printable, text.splitlines()))


def _escaping(convert: Callable[[str], str]) -> Callable[[Any], str]:
    return lambda value: value if isinstance(value, Markup) else convert("" if value is None else str(value))


@lru_cache(maxsize=16)
def _environment(suffix: str, overrides: Path | None) -> jinja2.Environment:
    own = jinja2.FileSystemLoader(FOLDER)
    loaders: list[jinja2.BaseLoader] = [jinja2.FileSystemLoader(overrides)] if overrides else []
    convert = {".tex": latex_text, ".md": markdown_text}.get(suffix, _lines)
    options: dict[str, Any] = _LATEX_SYNTAX if suffix == ".tex" else {}
    environment = (SandboxedEnvironment if overrides else jinja2.Environment)(
        loader=jinja2.ChoiceLoader([*loaders, own, jinja2.PrefixLoader({"default": own})]),
        autoescape=convert is _lines,
        finalize=_escaping(convert),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        cache_size=0 if overrides else 50,
        **options,
    )
    environment.filters |= {
        "prose": _plain_prose,
        "display": lambda row: _plain_prose([row]),
        "label": wording.standing_label,
    }
    environment.filters["sentence"] = wording.sentence
    environment.tests["short"] = lambda prose: len(_plain_prose(prose)) <= 22
    if suffix == ".html":
        environment.filters |= {"prose": _html_prose, "display": _html_display}
    if suffix == ".tex":
        environment.filters |= {"prose": _latex_prose, "display": lambda row: Markup(latex(row))}
        environment.filters["panels"] = tabular.panels
    return environment


def fill(name: str, overrides: Path | None = None, /, **context: Any) -> str:
    """The template of this name, from the user's folder if it is there."""
    try:
        return _environment(Path(name).suffix, overrides).get_template(name).render(context)
    except Exception as error:
        if overrides is None:
            raise
        places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        theirs = [place for place in places if Path(place[0]).resolve().is_relative_to(overrides.resolve())]
        theirs = [place for place in theirs if not place[0].endswith(".py")]
        if not theirs and not isinstance(error, jinja2.TemplateError | UnicodeDecodeError):
            raise
        location = Location(*theirs[-1]) if theirs else Location(str(overrides / name))
        cause = f"there is no template '{error.name}'" if isinstance(error, jinja2.TemplateNotFound) else str(error)
        raise InputError(f"the template fails: {cause}", location) from error
