"""Replays saved results from the texts inside them: each witness, and each step of each proof."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

import sympy

from dynaudit.audit import prose
from dynaudit.audit.deciding import undecided
from dynaudit.audit.document import Audit, Claim
from dynaudit.audit.problems import Encoding, named_members
from dynaudit.audit.questions import Question, question_of
from dynaudit.audit.reading import read_audit_text
from dynaudit.audit.replay import ExactPoint
from dynaudit.audit.results import ClaimResult, Results, Verdict, Witness
from dynaudit.audit.witnesses import Finding, Place
from dynaudit.numeric.exclusion import excluded
from dynaudit.numeric.replay import check_enclosure
from dynaudit.symbolic.errors import InputError, Unsupported
from dynaudit.symbolic.logic import Formula
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.prover import smt
from dynaudit.symbolic.prover.certificates import replay
from dynaudit.symbolic.prover.moves import IllegalMove

Status = Literal["replayed", "solver", "evidence", "rejected"]
_ECHOED = {"claim", "given", "quantifier", "values", "model", "origin", "text", "cite"}
_MOST_EFFORT = 16
_Z3_SECONDS = 20


@dataclass(frozen=True)
class Verification:
    audit: str
    id: str
    status: Status
    detail: str
    smtlib: list[str] = field(default_factory=list)
    """Each must be unsatisfiable for the verdict to stand."""


class _Rejected(Exception):
    pass


def verify(results: Results, *, ask_z3: bool = False) -> list[Verification]:
    """No solver runs, unless `ask_z3` has the queries that a proof rests on put to z3 again."""
    return [_asked_again(each) if ask_z3 and each.smtlib else each for each in _verifications(results)]


def _asked_again(checked: Verification) -> Verification:
    answers = [smt.satisfiable(query, _Z3_SECONDS) for query in checked.smtlib]
    if any(answers):
        return replace(checked, status="rejected", detail="z3 finds a solution in a case that the proof calls empty.")
    return replace(
        checked, detail=f"{checked.detail} Asked again, z3 {'gave no answer' if None in answers else 'agrees'}."
    )


def _verifications(results: Results) -> Iterator[Verification]:
    for saved in results.audits:
        try:
            audit = read_audit_text(saved.input, saved.file, saved.imported)
        except InputError as error:
            detail = f"The saved audit file cannot be read: {error}"
            yield from (Verification(saved.title, result.id, "rejected", detail) for result in saved.claims)
            continue
        claims = {claim.id: claim for claim in audit.claims}
        if absent := claims.keys() - {result.id for result in saved.claims}:
            yield Verification(
                saved.title, "", "evidence", f"The file has {len(absent)} more claims, with no result here."
            )
        for result in saved.claims:
            try:
                yield Verification(saved.title, result.id, *_check(audit, claims.get(result.id), result))
            except _Rejected as error:
                yield Verification(saved.title, result.id, "rejected", str(error))
            except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, Unsupported):
                yield Verification(saved.title, result.id, "rejected", "The certificate is missing or malformed.")


def _require(condition: object, failure: str) -> None:
    if not condition:
        raise _Rejected(failure)


def _check(audit: Audit, claim: Claim | None, result: ClaimResult) -> tuple[Status, str, list[str]]:
    if claim is None or undecided(claim, "").model_dump(include=_ECHOED) != result.model_dump(include=_ECHOED):
        raise _Rejected("This is not the claim that the saved audit file makes.")
    if result.verdict in (Verdict.SUPPORTED, Verdict.CONTRADICTED, Verdict.UNDECIDED):
        _require(result.certificate is None, "The certificate is for another verdict.")
        return "evidence", f"{result.verdict.capitalize()} is no proof, so there is nothing to replay.", []
    if claim.model in audit.lattices:
        return _lattice(audit, claim, result)
    question, certificate = question_of(audit, claim), result.certificate or {}
    words = prose.reading(question), prose.side_conditions(question)
    _require(
        words == (result.reading, result.side_conditions), "The reading or the side conditions are not the claim's."
    )
    failures = [part.counterexample for part in question.parts]
    empty, solvable, shown = {
        ("all", Verdict.PROVED): (failures, [question.hypothesis], result.instance),
        ("all", Verdict.REFUTED): ([], failures, result.witness),
        ("all", Verdict.VACUOUS): ([question.hypothesis], [], None),
        ("some", Verdict.PROVED): ([], [question.example], result.witness),
        ("some", Verdict.REFUTED): ([question.example], [], None),
    }[claim.quantifier, result.verdict]
    proofs = certificate.get("proofs", [])
    _require(
        len(proofs) == len(empty) and bool(solvable) == ("solution" in certificate),
        "The certificate is for another verdict.",
    )
    if solvable:
        _solution(question, solvable, certificate["solution"], shown, result)
    queries = [
        query for formula, proof in zip(empty, proofs, strict=True) for query in _proof(question, formula, proof)
    ]
    if queries:
        return "solver", f"Every step is replayed, but {len(queries)} of its cases rest on z3.", queries
    if any("intervals" in proof for proof in proofs):
        return "solver", "The proof is an interval search of the whole domain, which was run again.", []
    note = " That the failure is marginal is not replayed." * result.marginal
    note += " The correction is not replayed." * bool(result.correction)
    return "replayed", f"{'Every step of the proof' if proofs else 'The witness'} holds.{note}", []


def _lattice(audit: Audit, claim: Claim, result: ClaimResult) -> tuple[Status, str, list[str]]:
    from dynaudit.audit.lattices.checking import fails
    from dynaudit.audit.lattices.settings import Setting

    setting = Setting.of(audit.lattices[claim.model or ""], claim)
    unmet = any(fails(node, setting, claim) for node in (claim.given, setting.lattice.assume))
    expected = Verdict.VACUOUS if claim.quantifier == "all" else Verdict.REFUTED
    _require(unmet and result.verdict == expected, "A simulation cannot give this verdict.")
    return "replayed", "The values do not meet the hypotheses.", []


def _proof(question: Question, formula: Formula, proof: Mapping[str, Any]) -> list[str]:
    if "intervals" in proof:
        _require(excluded(formula, effort=min(int(proof["intervals"]), _MOST_EFFORT)), "The interval proof fails.")
        return []
    try:
        return replay(Encoding(question, formula).goal(bool(proof["lemmas"])), proof["moves"])
    except IllegalMove:
        raise _Rejected("A step of the proof does not follow, or leaves a case open.") from None


def _solution(
    question: Question,
    formulas: Sequence[Formula],
    saved: Mapping[str, Any],
    shown: Witness | None,
    result: ClaimResult,
) -> None:
    if "exact" in saved:
        point = ExactPoint.from_json(saved["exact"])
        holds, place = any(point.truth(named_members(f)) or point.truth(f) for f in formulas), Place.of(point)
    else:
        data = saved["enclosure"]
        values = {symbol(name): Fraction(text) for name, text in data["exact"].items()}
        values |= {symbol(name): sympy.Float(middle, 75) for name, (middle, _) in data["balls"].items()}
        holds, place = any(check_enclosure(formula, data) for formula in formulas), Place.of(values)
    _require(holds, "The witness does not do what the verdict says.")
    finding = Finding(question, place, search=False)
    own = finding.witness()
    if shown is None:
        raise _Rejected("The witness is missing.")
    # Members that a search added for the reader's sake are no part of the certificate.
    certain = own.equilibria if "exact" in saved else [n for n in own.equilibria if n in question.translation.members]
    kept = {name: shown.equilibria.get(name) for name in certain}
    same = own.model_dump(exclude={"equilibria"}) == shown.model_dump(exclude={"equilibria"})
    _require(
        same and kept == {name: own.equilibria[name] for name in certain}, "The witness shown is not the one certified."
    )
    counted = {binding.family for binding in question.translation.bindings}
    _require(shown.equilibria.keys() <= own.equilibria.keys() | counted, "The witness shown is not the one certified.")
    if not counted or ("exact" in saved and counted <= own.members.keys()):
        _require(finding.computed() == result.computed, "A computed value shown is not the one certified.")
