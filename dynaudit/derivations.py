"""A model's derivations as plain SymPy objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy

from dynaudit.audit.analysis.sites import Subject
from dynaudit.audit.exposition.tidying import tidy
from dynaudit.sources import Source, Values, choose, read_source
from dynaudit.symbolic.equilibria import Equilibrium, propose_equilibria
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.functions import Unspecified, ordinary_powers
from dynaudit.symbolic.hurwitz import characteristic_coefficients, hurwitz_determinants
from dynaudit.symbolic.lowering import Lowering, symbol
from dynaudit.symbolic.model import Point
from dynaudit.symbolic.notation import require_name
from dynaudit.symbolic.syntax import At

Place = str | Equilibrium | Mapping[Any, Any] | None
"""A point's name in the file, one of `Model.equilibria()`, or values for states; None leaves the states as symbols."""


def _plain(expression: sympy.Basic) -> Any:
    """With SymPy's own powers and undefined functions in place of ours."""

    def derivative(name: sympy.Symbol, order: sympy.Integer, argument: sympy.Expr) -> sympy.Expr:
        variable = sympy.Dummy("w")
        return sympy.Function(name.name)(variable).diff(variable, order).subs(variable, argument)

    return ordinary_powers(expression).replace(Unspecified, derivative)


class Model:
    """A system of differential equations, from `load_model`. Its symbols are real and carry no other assumption."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._field = subject.model.vector_field(subject.values)
        self.name: str = subject.model.name
        self.states: tuple[sympy.Symbol, ...] = subject.states
        self.parameters: tuple[sympy.Symbol, ...] = subject.parameters

    @property
    def field(self) -> sympy.Matrix:
        """The right-hand sides, as a column."""
        return _plain(sympy.Matrix(self._field.components))

    def jacobian(self, at: Place = None) -> sympy.Matrix:
        matrix = _plain(self._field.jacobian())
        return matrix if at is None else matrix.xreplace(self._coordinates(at)).applyfunc(tidy)

    def characteristic_polynomial(self, at: Place = None) -> sympy.Poly:
        """det(L I - J), in a variable L that is no symbol of the model. `all_coeffs()` gives 1, a_1, ..., a_n."""
        return sympy.Poly([1, *self._coefficients(at)], sympy.Dummy("L"), domain="EX", expand=False)

    def routh_hurwitz(self, at: Place = None) -> list[sympy.Basic]:
        """H_1 > 0, ..., H_(n-1) > 0 and a_n > 0: all hold just when every eigenvalue has a negative real part."""
        a = self._coefficients(at)
        values = (*hurwitz_determinants(a, len(a) - 1), a[-1])
        return [sympy.Gt(tidy(sympy.S(value)), 0, evaluate=False) for value in values]

    def equilibria(self, *, signed: bool = False) -> list[Equilibrium]:
        """Candidates with no negative state, or with `signed` of any sign. `analyze` proves when each exists."""
        return [
            replace(
                each,
                coordinates={state: _plain(value) for state, value in each.coordinates.items()},
                equations=tuple(map(_plain, each.equations)),
                coincidences=tuple(map(_plain, each.coincidences)),
            )
            for each in propose_equilibria(self._subject.model, self._subject.values, signed=signed)
        ]

    def _coefficients(self, at: Place) -> list[sympy.Expr]:
        return [tidy(sympy.S(a)) for a in characteristic_coefficients(self.jacobian(at).tolist())]

    def _coordinates(self, at: str | Equilibrium | Mapping[Any, Any]) -> Mapping[sympy.Symbol, sympy.Expr]:
        model = self._subject.model
        if isinstance(at, Equilibrium):
            return at.coordinates
        if not isinstance(at, str):
            if any(isinstance(value, str) for value in at.values()):
                raise InputError("a state's value is text", None, "Give a number or a SymPy expression.")
            named = ((require_name(str(state), model.states, "state", None), value) for state, value in at.items())
            return {symbol(state): sympy.sympify(value, strict=True) for state, value in named}
        point = model.equilibria[require_name(at, list(model.equilibria), "equilibrium", None)]
        if not isinstance(point, Point) or any(isinstance(n, At) for c in point.coordinates.values() for n in c.walk()):
            raise InputError(f"`{at}` has no formula in the parameters alone", None, "Pass one of `equilibria()`.")
        lowering = Lowering(model.definitions, {name: sympy.Rational(v) for name, v in self._subject.values.items()})
        return {symbol(state): _plain(lowering.expression(node)) for state, node in point.coordinates.items()}

    def __repr__(self) -> str:
        return "\n".join(f"{state}' = {side}" for state, side in zip(self.states, self.field, strict=True))

    def _repr_latex_(self) -> str:
        rows = (
            rf"\frac{{d{sympy.latex(x)}}}{{dt}} &= {sympy.latex(f)}"
            for x, f in zip(self.states, self.field, strict=True)
        )
        return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"


def load_model(
    source: Source,
    *,
    model: str | None = None,
    parameters: str | None = None,
    values: Values | Sequence[Values] | None = None,
    free: str | Iterable[str] = (),
) -> Model:
    """Read one model from a file or from equations. The arguments are as for `analyze`."""
    return Model(choose(read_source(source, parameters), model, values, free))
