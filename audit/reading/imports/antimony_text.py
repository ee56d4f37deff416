"""Antimony, through its translation to SBML."""

from __future__ import annotations

import re
import subprocess
import sys
from importlib.util import find_spec
from typing import Any

from dynaudit.audit.reading.imports.draft import Draft, Refused
from dynaudit.audit.reading.imports.sbml import read_sbml
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation.source import quoted

# libAntimony keeps global state and can abort on odd input, so it gets a process of its own.
_TRANSLATE = """
import sys, antimony
failed = antimony.loadAntimonyString(sys.stdin.read()) < 0
answer = antimony.getLastError() if failed else antimony.getSBMLString(antimony.getMainModuleName())
sys.stdout.write(answer or antimony.getLastError())
sys.exit(3 if failed or not answer else 0)
"""
_PROSE = re.compile(r'```[\s\S]*?```|"[^"]*"|/\*[\s\S]*?(?:\*/|\Z)|(?://|#)[^\n]*')
_LINE = re.compile(r"Error in model string, line (\d+):\s*(.*)", re.DOTALL)
_DISTRIBUTION = re.compile(
    r"\b(normal|uniform|bernoulli|binomial|cauchy|chisquare|exponential|gamma|laplace|lognormal|poisson|rayleigh)\s*\("
)
_SLIPS = (
    (r"(?i)\bimport\b", "an Antimony `import` names another file, which is never read", "Paste that model in."),
    (r"[“”„‘’′]", "curly quotes stand where Antimony needs straight ones", "Type ' or \"."),
    (r"[^\x00-\x7f]", "Antimony allows only ASCII outside comments and quoted text", "Retype the character."),
    (r"= *-?\d+,\d+ *(?:;|\n|$)", "a number has a decimal comma", "Write it with a point."),
)


def read_antimony(text: str, file: str) -> Draft:
    if find_spec("antimony") is None:
        raise ModuleNotFoundError(name="antimony")
    code = _PROSE.sub(lambda match: " " + "\n" * match.group().count("\n"), text)
    _screen(code, text, file)
    first_lines: dict[str, int] = {}
    for number, line in enumerate(code.split("\n"), 1):
        # The line that gives a name its formula says more than the one that declares it.
        for name in re.findall(r"(?:^|;)\s*(?:function\s+)?(\w+)\s*(?:[:(']|=(?!>))", line):
            first_lines.setdefault(name, number)
        if re.search(r"\bat\b", line):
            first_lines.setdefault("<event>", number)

    def line_of(item: Any) -> int | None:
        if item.getElementName() == "event":
            return first_lines.get(item.getId(), first_lines.get("<event>"))
        return first_lines.get((item.getParentSBMLObject() if item.getElementName() == "kineticLaw" else item).getId())

    try:
        return read_sbml(_to_sbml(text, file), file, line_of)
    except InputError as error:
        if error.cause.startswith(("invalid SBML", "the XML", "the model has more")):  # a line of the translation
            raise InputError(error.cause, Location(file), error.suggestion) from None
        raise


def _screen(code: str, text: str, file: str) -> None:
    def place(offset: int) -> Location:
        return Location(file, code.count("\n", 0, offset) + 1)

    for pattern, cause, suggestion in _SLIPS:
        if match := re.search(pattern, code):
            line = text.split("\n")[code.count("\n", 0, match.start())]
            raise InputError(f"{cause}, in {quoted(line)}", place(match.start()), suggestion)
    for call in _DISTRIBUTION.finditer(code):
        if not re.search(rf"\b(?:function|model|module)\W+{call[1]}\b", code):
            raise Refused(f"`{call[1]}` is noise, which is not supported", place(call.start()))
    if len(set(re.findall(r"\b[A-Za-z_]\w*", code))) > limits.NAMES:
        raise InputError(f"the model has more than the limit of {limits.NAMES:,} names", Location(file))
    depth = 0
    for bracket in re.finditer(r"[()]", code):
        depth += 1 if bracket.group() == "(" else -1
        if depth > limits.DEPTH:
            raise InputError(f"brackets are nested deeper than the limit of {limits.DEPTH}", place(bracket.start()))


def _to_sbml(text: str, file: str) -> str:
    # Should libAntimony disagree with `_PROSE` about where a comment ends, it still finds no `import`.
    inert = re.sub(r"(?i)\bimport\b", "import_", text).encode("ascii", "replace")
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _TRANSLATE],
            input=inert + b"\n",
            capture_output=True,
            timeout=limits.ANTIMONY_SECONDS,
        )
    except subprocess.TimeoutExpired:
        cause = f"libAntimony did not finish within the limit of {limits.ANTIMONY_SECONDS} s"
        raise InputError(cause, Location(file), "Convert the model to SBML, and import that.") from None
    answer = done.stdout.decode(errors="replace")
    if done.returncode == 0:
        return answer
    if (located := _LINE.search(answer)) and "SBML error(s)" not in answer:
        lines = text.split("\n")
        line = min(max(int(located[1]), 1), len(lines))
        cause = f"invalid Antimony, at or just before {quoted(lines[line - 1])}"
        raise InputError(cause, Location(file, line), " ".join(located[2].split())[:300])
    detail = answer or done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    raise InputError("libAntimony could not read the file", Location(file), " ".join(detail.split())[:300])
