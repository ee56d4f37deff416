"""Audit files whose claims carry `# expect:` comments, and how a verdict compares with one."""

import re
import tomllib
from dataclasses import dataclass
from fractions import Fraction

from .oracle.arithmetic import Precise
from .oracle.notation import parse

SIDES = {"proved": "true", "supported": "true", "refuted": "false", "contradicted": "false", "vacuous": "vacuous"}


@dataclass(frozen=True)
class Label:
    """`at` holds parameter values at or near a counterexample, or an instance of the hypotheses."""

    id: str
    verdict: str
    marginal: bool
    at: dict

    def grade(self, verdict):
        """Evidence on the right side is not a decision; on the wrong side it is wrong all the same."""
        if verdict == self.verdict:
            return "decided"
        if verdict not in SIDES:
            return "undecided"
        return "evidence" if SIDES[verdict] == SIDES[self.verdict] else "wrong"


def number(text):
    """A fraction, or 120 digits of a square root."""
    return Fraction(str(Precise().value(parse(text), {})) if "sqrt" in text else text)


def read_labels(text):
    labels = []
    for claim, block in zip(tomllib.loads(text)["claims"], text.split("[[claims]]")[1:], strict=True):
        verdict, *flags = re.match(r" *# expect: (.*)", block)[1].split()
        pairs = re.findall(r"(\w+) = ([^,]+)", "".join(re.findall(r"^# at: (.*)", block, re.MULTILINE)))
        labels.append(Label(claim["id"], verdict, "marginal" in flags, {k: number(v) for k, v in pairs}))
    return labels


def labelled_claims(paths, only=""):
    """The file's text, the claim's index and its label, for each claim whose id matches `only`."""
    for path in paths:
        text = path.read_text(encoding="utf-8")
        yield from ((text, k, label) for k, label in enumerate(read_labels(text)) if re.search(only, label.id))
