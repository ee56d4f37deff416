"""Our own claims as the text of an audit file, so that they are read, decided and verified like anyone's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from dynaudit.audit.reading.echo import toml_string
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.syntax import Connective, Node


@dataclass(frozen=True)
class Draft:
    """A claim, and what it says in words."""

    text: str
    claim: str
    given: str = ""
    quantifier: Literal["all", "some"] = "all"
    heading: str = ""
    """Stands for a text that holds typed formulas, above the typeset claim in a report."""


def in_words(condition: Node) -> str:
    """With a comma before each outer `or`, for readers who do not know that `and` binds tighter."""
    if isinstance(condition, Connective) and condition.operator == "or":
        return f"{in_words(condition.left)}, or {in_words(condition.right)}"
    return to_text(condition)


def _lines(entries: Mapping[str, str]) -> str:
    return "".join(f"{key} = {toml_string(text)}\n" for key, text in entries.items() if text)


def header_text(title: str, source: str = "") -> str:
    return "format = 1\n" + _lines({"title": title, "source": source})


def claim_text(claim_id: str, draft: Draft, values: str = "", origin: str = "") -> str:
    quantifier = "" if draft.quantifier == "all" else draft.quantifier
    entries = {
        "id": claim_id,
        "origin": origin,
        "text": draft.heading or draft.text,
        "values": values,
        "quantifier": quantifier,
    }
    return "\n[[claims]]\n" + _lines(entries | {"given": draft.given, "claim": draft.claim})
