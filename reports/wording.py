"""Verdicts in plain words. They judge the claim as transcribed, never its authors."""

import re
from collections import Counter
from collections.abc import Sequence

from dynaudit.audit.results import ClaimResult, Verdict
from dynaudit.audit.spelling import unicode_name

MARGINAL = "marginal"
MEANINGS = {
    "refuted": "False, by a counterexample checked in exact or interval arithmetic, or by proof.",
    "contradicted": "Numerical or statistical evidence disagrees. That is not a proof.",
    "vacuous": "Nothing meets the hypotheses, so the statement says nothing about the model.",
    MARGINAL: "False, but only on a boundary or at exceptional values, as when ≤ is printed for <.",
    "undecided": "Neither proved nor refuted. That is no evidence either way.",
    "supported": "Numerical or statistical evidence agrees. That is not a proof.",
    "proved": "True over the whole stated domain, by exact or interval arithmetic.",
}
"""From the most serious to the least."""

FINDINGS = ("refuted", "contradicted", "vacuous", MARGINAL)

_SIGNS = {"<=>": "⇔", "=>": "⇒", "<=": "≤", ">=": "≥", "!=": "≠", " - ": " − ", " ~ ": " ≈ ", "*": "·"}
_SPELT = re.compile("|".join([*map(re.escape, _SIGNS), r"\b[A-Za-z]+\d*\b"]))
_HEADLINES = {
    "refuted": "False as stated.",
    "contradicted": "The evidence is against it.",
    "vacuous": "It never applies.",
    MARGINAL: "False only in a borderline case.",
    "undecided": "Not decided.",
    "supported": "The evidence agrees.",
    "proved": "True.",
}
_SHARES = {
    "refuted": ("is false", "are false"),
    "contradicted": ("is contradicted by the evidence", "are contradicted by the evidence"),
    "vacuous": ("never applies", "never apply"),
    MARGINAL: ("fails only in a borderline case", "fail only in borderline cases"),
    "undecided": ("was not decided", "were not decided"),
    "supported": ("is supported by the evidence", "are supported by the evidence"),
    "proved": ("is proved", "are proved"),
}


def standing(claim: ClaimResult) -> str:
    return MARGINAL if claim.marginal and claim.verdict is Verdict.REFUTED else claim.verdict.value


def seriousness(name: str) -> int:
    """0 is the most serious."""
    return list(MEANINGS).index(name)


def standing_label(name: str) -> str:
    return "refuted (marginal)" if name == MARGINAL else name


def verdict_label(claim: ClaimResult) -> str:
    return standing_label(standing(claim))


def tally(standings: Sequence[str]) -> dict[str, int]:
    return dict(sorted(Counter(standings).items(), key=lambda item: seriousness(item[0])))


def listed(items: Sequence[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def shares(standings: Sequence[str]) -> str:
    return listed([f"{count} {_SHARES[name][count > 1]}" for name, count in tally(standings).items()])


def _each(alike: Sequence[str]) -> str:
    if alike[0] == "undecided":
        return "none was decided"
    return f"{'both' if len(alike) == 2 else 'all'} {_SHARES[alike[0]][1]}"


def headline(rows: Sequence[ClaimResult]) -> str:
    standings = [standing(row) for row in rows]
    if len(rows) == 1:
        return _HEADLINES[standings[0]]
    if len(set(standings)) == 1:
        return f"Of the {len(rows)} rows, {_each(standings)}."
    return f"Of the {len(rows)} rows, {shares(standings)}."


def summary(paper: Sequence[str], added: Sequence[str]) -> str:
    """The first sentences of a report, from the standing of each claim."""
    sentences = []
    if len(paper) == 1:
        sentences.append(f"The one claim checked {_SHARES[paper[0]][0]}.")
    elif len(set(paper)) == 1:
        sentences.append(f"{len(paper)} claims were checked, and {_each(paper)}.")
    elif paper:
        sentences.append(f"Of the {len(paper)} claims checked, {shares(paper)}.")
    if added:
        lead = "The audit adds" if paper else "The analysis makes"
        count = "one statement" if len(added) == 1 else f"{len(added)} statements"
        outcome = f", {'all ' * (len(added) > 1)}proved" if set(added) == {"proved"} else f": {shares(added)}"
        sentences.append(f"{lead} {count}{' of its own' if paper else ''}{outcome}.")
    return " ".join(sentences)


def readings(standings: Sequence[tuple[str, str]]) -> str:
    """What follows the summary where claims are checked on several models, from each one's model and standing."""
    models = dict.fromkeys(model for model, _ in standings)
    counts = (f" Under {model}, {shares([name for each, name in standings if each == model])}." for model in models)
    return " A claim checked under several readings counts by the most favourable." + "".join(counts)


def in_symbols(reading: str) -> str:
    """A claim's reading, with Greek letters, subscripts and signs where it has their ASCII spellings."""
    return _SPELT.sub(lambda match: _SIGNS.get(match[0]) or unicode_name(match[0]), reading)


def sentence(text: str) -> str:
    """With a full stop. The first letter stays, since it may be a symbol."""
    text = text.strip()
    return text if not text or text[-1] in ".!?" else f"{text}."
