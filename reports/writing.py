"""From results to files."""

from __future__ import annotations

import base64
import os
import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path, PurePath
from typing import Any

from dynaudit.audit.exhibits import Exhibit
from dynaudit.audit.results import AuditResult, ClaimResult, ModelResult, Results
from dynaudit.reports import evidence
from dynaudit.reports.blocks import Figure, Gallery
from dynaudit.reports.files import replace_files
from dynaudit.reports.outline import Outline, record, slugs
from dynaudit.reports.templating import FOLDER, fill
from dynaudit.symbolic.errors import InputError, Location

FORMATS = ("html", "json", "latex", "markdown", "junit")

_PAGES = {"html": ("report.html",), "latex": ("appendix-body.tex", "appendix.tex"), "markdown": ("report.md",)}
_FIGURES = "appendix-figures"
_NUMBERS = re.compile(r"\[(?:\n *(?:-?[0-9][0-9.e+-]*|null),?)+\n *\]")


def write_reports(
    results: Results,
    folder: str | os.PathLike[str],
    formats: Iterable[str] = FORMATS,
    templates: str | os.PathLike[str] | None = None,
) -> list[Path]:
    """Write the results in these formats, and return the files, the page to open first.

    Several audits get a folder each, and an index. Nothing is replaced until everything has been drawn.
    `templates` is a folder whose files stand in for ours of the same name.
    """
    folder, wanted = Path(folder), _checked(formats)
    overrides = None if templates is None else Path(templates)
    if overrides and not overrides.is_dir():
        raise InputError("there is no such folder of templates", Location(str(overrides)))
    batch = len(results.audits) != 1
    names = slugs((PurePath(audit.file).stem or audit.title for audit in results.audits), [_FIGURES])
    outlines = [Outline(audit) for audit in results.audits]
    shared = {"results": results, "batch": batch, "font": _font()}
    listing = [{"name": n, "audit": a, "outline": o} for n, a, o in zip(names, results.audits, outlines, strict=True)]

    files: dict[Path, bytes] = {}
    if batch and "html" in wanted:
        files[folder / "index.html"] = fill("index.html", overrides, audits=listing, **shared).encode()
    for item, name, audit, outline in zip(listing, names, results.audits, outlines, strict=True):
        place = folder / name if batch else folder
        svgs, pdfs = _pictures(outline.gallery.figures, wanted)
        paths = {number: f"{_FIGURES}/{name}-{number}.pdf" for number in pdfs}
        context = {**item, **shared, "record": record(audit, results), "svgs": svgs, "pdfs": paths}
        for page in (page for kind in FORMATS if kind in wanted for page in _PAGES.get(kind, ())):
            context["body"] = text = fill(page, overrides, **context)  # appendix.tex holds the page before it
            files[place / page] = text.encode()
        files |= {place / paths[number]: content for number, content in pdfs.items()}
    if "junit" in wanted:
        context = {"witness_lines": evidence.witness_lines, "computed_lines": evidence.computed_lines}
        files[folder / "junit.xml"] = fill("junit.xml", overrides, results=results, **context).encode()
    if "json" in wanted:
        text = _NUMBERS.sub(lambda match: "".join(match[0].split()), results.model_dump_json(indent=1))
        files[folder / "results.json"] = f"{text}\n".encode()
    replace_files(files)
    return list(files)


def html_fragment(shown: Results | AuditResult | ClaimResult | ModelResult | Exhibit) -> str:
    """HTML to embed in another page, such as a notebook. Its styles reach nothing outside it."""
    if isinstance(shown, Results):
        return "".join(map(html_fragment, shown.audits))
    context: dict[str, Any] = {"audit": None, "outline": None, "blocks": []}
    if isinstance(shown, AuditResult | ClaimResult):
        audit = shown if isinstance(shown, AuditResult) else AuditResult(title="", claims=[shown])
        context |= {"audit": audit if audit is shown else None, "outline": Outline(audit)}
        gallery = context["outline"].gallery
    else:
        gallery = Gallery()
        context["blocks"] = gallery.blocks(shown.exhibits if isinstance(shown, ModelResult) else [shown], "this model")
    return fill("fragment.html", svgs=_pictures(gallery.figures, {"html"})[0], font=_font(), **context)


def _checked(formats: Iterable[str]) -> set[str]:
    wanted = {formats} if isinstance(formats, str) else set(formats)
    if unknown := sorted(wanted - set(FORMATS)):
        raise InputError(f"there is no format '{unknown[0]}'", None, f"The formats are {', '.join(FORMATS)}.")
    return wanted


def _pictures(figures: Sequence[Figure], wanted: set[str]) -> tuple[dict[int, str], dict[int, bytes]]:
    """Each figure's SVG in base 64 and its PDF, by number. One whose data cannot be drawn is left out."""
    kinds = [kind for kind, needed in (("svg", "html"), ("pdf", "latex")) if needed in wanted]
    svgs, pdfs = {}, {}
    for figure in figures if kinds else ():
        from dynaudit.reports.figures import render

        try:
            drawn = render(figure.picture, kinds)
        except (ValueError, IndexError, TypeError, ArithmeticError):
            continue
        if "svg" in drawn:
            svgs[figure.number] = base64.b64encode(drawn["svg"]).decode()
        if "pdf" in drawn:
            pdfs[figure.number] = drawn["pdf"]
    return svgs, pdfs


@cache
def _font() -> str:
    return base64.b64encode((FOLDER / "mathematics.woff").read_bytes()).decode()
