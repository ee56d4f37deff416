"""A claim's reading, its side conditions, and what fails at a witness, in words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import sympy

from dynaudit.audit.questions import Question
from dynaudit.audit.witnesses import Finding
from dynaudit.symbolic import spectrum, syntax
from dynaudit.symbolic.conservation import conservation_laws, totals_line
from dynaudit.symbolic.hurwitz import characteristic_coefficients, square
from dynaudit.symbolic.logic import (
    ANY_SIGN,
    NONZERO,
    RELATIONS,
    ZERO,
    And,
    Deferred,
    Formula,
    Or,
    Sign,
    every,
    has_sign,
    substitute,
)
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.model import DOMAIN_SIGNS, Family
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.prover.certificates import steps

_SYMBOLS = {signs: name for name, signs in RELATIONS.items()}
_DOMAINS = {"positive": "positive", "nonnegative": "non-negative", "real": "real"}
_LONGEST_CONDITION = 200
_METHODS = {
    "elimination": ("solve", "eliminate", "remainder"),
    "the intermediate value theorem or Descartes' rule": ("bracket",),
    "exact root isolation": ("evaluate", "exhaust"),
    "signs of coefficients": ("slack", "between", "signs"),
    "a sum of inequalities": ("combine",),
    "the z3 solver": ("z3",),
    "interval arithmetic over the whole domain": ("intervals",),
}


def listed(words: Iterable[str]) -> str:
    *first, last = [*words]
    return f"{', '.join(first)} and {last}" if first else last


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def reading(question: Question) -> str:
    translation = question.translation
    model, claim, universal = translation.model, translation.claim, translation.claim.quantifier == "all"
    each = "every" if universal else "some"
    ranges = [
        f"{'all' if universal else 'some'} {word} {listed(names)}"
        for domain, word in _DOMAINS.items()
        if (names := [name for name in question.parameters if model.parameters[name] == domain])
    ]
    if ranges and model.assume:
        ranges[-1] += f" with {to_text(model.assume)}"
    ranges += [f"{each} smooth {listed(model.functions)}"] if model.functions else []
    ranges += ["every state" if universal else "some state"] if translation.states else []
    for name in question.families:
        family = model.equilibria[name]
        assert isinstance(family, Family)
        ranges.append(f"{each} equilibrium {name} with {to_text(family.region)}")
    scope = ", and ".join(["at the given values"] * bool(claim.values) + [f"for {'; '.join(ranges)}"] * bool(ranges))
    body = to_text(claim.statement)
    if claim.given:
        body = f"if {to_text(claim.given)}, then {body}" if universal else f"both {to_text(claim.given)} and {body}"
    sentences = [f"{sentence(scope)[:-1]}: {body}." if scope else f"The claim is that {body}."]
    for part in question.parts if universal else ():
        if absent := [name for name in question.families if name not in part.families]:
            words = listed(to_text(node) for node, _ in part.statements)
            sentences.append(f"It claims {words} even where there is no {listed(absent)}.")
    if question.claimed_points:
        sentences.append(
            f"It also claims {listed(f'that {name} is an equilibrium' for name in question.claimed_points)}."
        )
    return " ".join(sentences)


def proof(question: Question) -> str:
    words = "The claim holds wherever its hypotheses do, and they can be met."
    for node, name in question.presupposed:
        words += f" As written, “{to_text(node)}” is claimed only where there is an equilibrium {name}."
    if question.presupposed:
        words += " To claim more, write a claim for each part, with its hypotheses in `given`."
    return words


def _condition(formula: Formula) -> str:
    if isinstance(formula, And | Or):
        return f"({(' and ' if isinstance(formula, And) else ' or ').join(map(_condition, formula.parts)) or 'never'})"
    if not isinstance(formula, Sign):
        return "every part is defined"
    text = sympy.sstr(formula.value).replace("**", "^")
    return (
        f"{text if len(text) <= _LONGEST_CONDITION else 'a long denominator or radicand'} {_SYMBOLS[formula.signs]} 0"
    )


def side_conditions(question: Question) -> list[str]:
    """Less those that the parameters' domains guarantee."""
    domains = question.translation.model.parameters
    kinds = {name: "real" if DOMAIN_SIGNS[domains[name]] == ANY_SIGN else domains[name] for name in question.parameters}
    signed = {symbol(name): sympy.Dummy(name, **{kind: True}) for name, kind in kinds.items()}

    def evident(formula: Formula) -> bool:
        return isinstance(formula, Sign) and 1 in formula.signs and bool(formula.value.xreplace(signed).is_positive)

    return list(dict.fromkeys(_condition(each) for each in question.side_conditions if not evident(each)))


def method(proofs: Iterable[dict[str, Any]]) -> str:
    used = {step for proof in proofs for step in (steps(proof["moves"]) if "moves" in proof else ["intervals"])}
    if not used - {"split", "expand", "forget"}:
        return "Exact simplification."
    used |= set() if used & {"z3", "intervals", "evaluate", "exhaust"} else {"signs"}
    return sentence(listed(name for name, moves in _METHODS.items() if used.intersection(moves)))


def _truth(finding: Finding, node: syntax.Node) -> bool | None:
    return finding.place.truth(finding.question.formula(node))


def _failures(finding: Finding) -> Iterator[str]:
    translation, late = finding.translation, finding.translation.late
    for name in finding.question.claimed_points:
        coordinates = translation.members[name]
        if finding.place.truth(substitute(substitute(translation.field.defined, coordinates), late)) is False:
            yield f"the model is undefined at {name}, so {name} is not an equilibrium"
        elif finding.place.truth(substitute(translation.vanishes(coordinates), late)) is False:
            yield f"{name} is not an equilibrium"
    for node, formula in (pair for part in finding.question.parts for pair in part.statements):
        if finding.place.truth(formula) is not False:
            continue
        if isinstance(node, syntax.Connective) and node.operator in ("=>", "<=>"):
            sides = [node.left, node.right] if _truth(finding, node.left) else [node.right, node.left]
            if _truth(finding, sides[0]) and _truth(finding, sides[1]) is False:
                yield f"“{to_text(sides[0])}” holds and “{to_text(sides[1])}” does not"
        elif isinstance(node, syntax.Not):
            yield f"“{to_text(node.operand)}” holds"
        elif (
            isinstance(node, syntax.Term)
            and node.name == "equilibrium"
            and isinstance(node.arguments[0], syntax.Reference)
        ):
            defined = substitute(translation.field.defined, translation.members[node.arguments[0].name])
            if finding.place.truth(substitute(defined, late)) is False:
                yield f"the model is undefined at {node.arguments[0].name}, which is therefore no equilibrium"
        yield f"“{to_text(node)}” does not hold"


def _conserved(finding: Finding) -> str:
    """Where nothing is wrong at the witness but the zero eigenvalues that conservation forces."""
    translation = finding.translation
    model = translation.model
    for rule, formula in translation.spectra:
        final = substitute(formula, translation.late)
        if rule != "unstable" and isinstance(final, Deferred) and finding.place.truth(final) is False:
            laws = conservation_laws(model, translation.claim.values)
            if not laws:
                break
            a = characteristic_coefficients(square(final.values, len(model.states)))
            rest = a[: -len(laws)]
            only_zeros = every(has_sign(sympy.S(value), ZERO) for value in a[len(rest) :])
            companion = [
                [-value for value in rest],
                *([int(i == j) for j in range(len(rest))] for i in range(len(rest) - 1)),
            ]
            reduced = Deferred(getattr(spectrum, rule), tuple(sympy.S(entry) for row in companion for entry in row))
            if rest and finding.place.truth(only_zeros & has_sign(sympy.S(rest[-1]), NONZERO) & reduced):
                return (
                    f" There “{rule}” fails only through a zero eigenvalue, forced because the model conserves "
                    f"{listed(law.text for law in laws)}. To claim it within one conservation class, give the model "
                    f"{totals_line(model, laws)}."
                )
    return ""


def refutation(finding: Finding, marginal: bool) -> str:
    words = f"At the witness the hypotheses hold, but {next(_failures(finding), 'the claim does not')}."
    if marginal:
        words += " It fails only on a set with no interior, such as a boundary or one exceptional value."
    return words + _conserved(finding)
