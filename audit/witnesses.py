"""A solution as a reader sees it: parameters, equilibria, and the values beside printed ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy

from dynaudit.audit.problems import hints
from dynaudit.audit.questions import Question
from dynaudit.audit.replay import ExactPoint
from dynaudit.audit.results import Computed, Witness
from dynaudit.audit.translation import Binding, Coordinates
from dynaudit.numeric.certified import Enclosure, certified_point
from dynaudit.numeric.conditions import on_graph
from dynaudit.numeric.eigenvalues import spectrum
from dynaudit.symbolic.errors import InternalError, Unsupported
from dynaudit.symbolic.functions import Unspecified, ordinary_powers
from dynaudit.symbolic.logic import AtLeast, Deferred, Formula, free_symbols, substitute
from dynaudit.symbolic.lowering import symbol
from dynaudit.symbolic.prover.algebraic import Algebraic, decimal

DIGITS = 22
_WORKING_DIGITS = 40
_LISTING_WORK = 400_000  # the list of members is a courtesy, and must not cost the verdict


@dataclass(frozen=True)
class Place:
    """Values for symbols, as SymPy fractions or long decimals, with the exact or enclosed point behind them."""

    numbers: Mapping[sympy.Symbol, sympy.Expr]
    source: ExactPoint | Enclosure | None = None

    @staticmethod
    def of(source: ExactPoint | Enclosure | Mapping[sympy.Symbol, Any]) -> Place:
        if isinstance(source, ExactPoint):
            return Place({symbol(name): _number(value) for name, value in source.values.items()}, source)
        if isinstance(source, Enclosure):
            return Place({name: _number(value) for name, value in source.values.items()}, source)
        return Place({name: _number(value) for name, value in source.items()})

    def number(self, expression: sympy.Expr) -> sympy.Expr | None:
        if isinstance(self.source, ExactPoint):
            try:
                return _number(self.source.value(expression))
            except ArithmeticError:
                pass
        value = ordinary_powers(sympy.S(expression)).xreplace(self.numbers)
        value = value if value.is_Rational else value.evalf(_WORKING_DIGITS)
        return value if value.is_Rational or value.is_Float else None

    def text(self, expression: sympy.Expr) -> str | None:
        value = self.number(expression)
        return None if value is None else _text(value)

    def truth(self, formula: Formula) -> bool | None:
        if isinstance(self.source, Enclosure):
            return self.source.point.truth(on_graph(formula))
        return self.source.truth(formula) if self.source else None


def _number(value: Any) -> sympy.Expr:
    if isinstance(value, Algebraic):
        return sympy.Float(decimal(value, _WORKING_DIGITS), _WORKING_DIGITS)
    if hasattr(value, "denominator") or hasattr(value, "q"):
        return sympy.Rational(str(value))
    return sympy.Float(
        value.mid().str(_WORKING_DIGITS, radius=False) if hasattr(value, "rad") else value, _WORKING_DIGITS
    )


def _text(value: sympy.Expr) -> str:
    return str(value) if value.is_Rational else sympy.sstr(sympy.Float(value, DIGITS), full_prec=True)


class Finding:
    """A solution of one of a question's formulas. With `search`, a member is looked for where none can be listed."""

    def __init__(self, question: Question, place: Place, *, search: bool = True) -> None:
        self.question, self.translation, self.search = question, question.translation, search
        # Whatever the formula left free may take any value in its domain.
        spare = dict.fromkeys((*question.parameters.values(), *self.translation.states.values()), sympy.S.One)
        self.place = Place(spare | dict(place.numbers), place.source)

    def _coordinates(self, coordinates: Coordinates, place: Place) -> dict[str, str] | None:
        texts = {state.name: place.text(self.question.final(value)) for state, value in coordinates.items()}
        return None if None in texts.values() else {state: str(text) for state, text in texts.items()}

    @cached_property
    def _members(self) -> dict[Binding, tuple[list[Place], bool]]:
        """The members of each counted family here, those that meet its condition first, and whether that is all."""
        return {binding: self._members_of(binding) for binding in dict.fromkeys(self.translation.bindings)}

    def _members_of(self, binding: Binding) -> tuple[list[Place], bool]:
        membership, body = (substitute(each, self.translation.late) for each in (binding.membership, binding.body))
        source = self.place.source
        if isinstance(source, ExactPoint):
            try:
                found, points = source.members(AtLeast(1, binding.variables, membership), _LISTING_WORK)
                places = sorted(map(Place.of, points), key=lambda p: [p.numbers.get(v, 1) for v in binding.variables])
                places = [Place({**self.place.numbers, **place.numbers}, place.source) for place in places]
                return sorted(places, key=lambda place: not place.truth(body)), found.complete and not found.infinite
            except ArithmeticError:
                pass
        named = [{v: self.place.numbers.get(symbol(f"{v.name}#{k}.0")) for v in binding.variables} for k in range(8)]
        if isinstance(source, Enclosure):
            asserted = [points for node, points in source.members.items() if node.variables == binding.variables]
            named = [{v: _number(value) for v, value in point.items()} for points in asserted[:1] for point in points]
        places = [Place({**self.place.numbers, **point}) for point in named if None not in point.values()]
        return places or self._one_member(binding, membership), False

    def _one_member(self, binding: Binding, membership: Formula) -> list[Place]:
        exact = {name: value for name, value in self.place.numbers.items() if value.is_Rational}
        membership = substitute(membership, {name: exact[name] for name in exact if name not in binding.variables})
        if not self.search or not self.translation.printed or not {*free_symbols(membership)} <= {*binding.variables}:
            return []
        found = certified_point(membership, hints=hints(self.question, membership))
        return [Place({**self.place.numbers, **Place.of(found).numbers})] if found else []

    @property
    def has_decimals(self) -> bool:
        """Whether a counted member is irrational."""
        return any(
            not x.is_Rational for places, _ in self._members.values() for p in places for x in p.numbers.values()
        )

    def witness(self) -> Witness:
        model, values = self.translation.model, self.translation.claim.values
        parameters = {
            n: str(Fraction(values[n])) if n in values else _text(self.place.numbers[symbol(n)])
            for n in model.parameters
        }
        named = {name: self._coordinates(each, self.place) for name, each in self.translation.members.items()}
        equilibria = {name: texts for name, texts in named.items() if texts}
        members: dict[str, list[dict[str, str]]] = {}
        for binding, (places, complete) in self._members.items():
            coordinates = dict(zip(map(symbol, model.states), binding.variables, strict=True))
            listed = [texts for place in places if (texts := self._coordinates(coordinates, place))]
            if listed:
                equilibria.setdefault(binding.family, listed[0])
            if complete:
                members.setdefault(binding.family, listed)
        source = self.place.source
        jets = source.functions if isinstance(source, ExactPoint) else ()
        return Witness(
            parameters=parameters,
            equilibria=equilibria,
            members=members,
            states={
                name.partition("#")[0]: _text(self.place.numbers[each])
                for name, each in self.translation.states.items()
            },
            functions={f"{name}({_text(_number(at))})": _text(_number(value)) for name, at, value in reversed(jets)},
        )

    def _places_for(self, *expressions: sympy.Expr) -> Iterator[Place]:
        """The witness itself, or each member of the counted family that the expressions are about."""
        for binding, (places, _) in self._members.items():
            if any(expression.has(*binding.variables) for expression in expressions):
                yield from places
                return
        yield self.place

    def computed(self) -> list[Computed]:
        rows = (
            Computed(label=each.label, value=text, printed=each.printed)
            for each in dict.fromkeys(self.translation.printed)
            for place in self._places_for(each.value)
            if (text := place.text(self.question.final(each.value))) is not None
        )
        return list(dict.fromkeys(rows))

    def check_spectra(self) -> None:
        """Routh-Hurwitz against mpmath's eigenvalues of the lambdified Jacobian."""
        size = len(self.translation.model.states)
        for rule, formula in dict.fromkeys(self.translation.spectra):
            final = substitute(formula, self.translation.late)
            for place in self._places_for(*final.values) if isinstance(final, Deferred) else ():
                assert isinstance(final, Deferred)
                matrix = sympy.Matrix(size, size, final.values)
                known = {each: place.number(each) for each in matrix.atoms(Unspecified)}
                if None in known.values() or not matrix.free_symbols <= {*place.numbers}:
                    continue
                matrix = matrix.xreplace(known)
                try:
                    exact = place.truth(final)
                    found = spectrum(
                        matrix, {name: place.numbers[name] for name in sorted(matrix.free_symbols, key=str)}
                    )
                except Unsupported:
                    continue
                floating = found and _classified(found, rule)
                if None not in (exact, floating) and exact != floating:
                    raise InternalError(f"Routh-Hurwitz and the computed eigenvalues disagree on `{rule}`")


def _classified(found: Any, rule: str) -> bool | None:
    if rule not in ("node", "focus"):
        answer: bool | None = getattr(found, rule)
        return answer
    return None if None in (found.saddle, found.real) else not found.saddle and found.real == (rule == "node")
