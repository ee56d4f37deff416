"""What a claim about a parameter's effect rests on: derivatives along a branch, and transversality."""

from collections.abc import Iterator

import sympy

from dynaudit.audit.exhibits import Derivation, Step
from dynaudit.audit.exposition.equilibria import Named, System
from dynaudit.audit.exposition.linearisation import Linearisation
from dynaudit.audit.exposition.tidying import READABLE, size, tidy
from dynaudit.audit.exposition.typesetting import COMMA
from dynaudit.audit.spelling import tex_name
from dynaudit.symbolic import syntax
from dynaudit.symbolic.lowering import symbol


def _ratio(above: str, below: str, sign: str = r"\mathrm{d}") -> str:
    return rf"\frac{{{sign} {above}}}{{{sign} {below}}}"


def _along_branch(quantity: str, parameter: str) -> Step:
    partial = _ratio(quantity, parameter, r"\partial"), _ratio(r"\mathrm{F}", parameter, r"\partial")
    formula = rf"{_ratio(quantity, parameter)} = {partial[0]} - \nabla {quantity} \cdot J^{{-1}} {partial[1]}"
    text = r"The equilibrium moves too. With $\mathrm{F}$ for the field and $\nabla$ for the gradient in the states,"
    return Step(text=text, formulas=[formula])


def _critical(local: Linearisation, order: int) -> sympy.Expr | None:
    if order > 1:
        return local.determinant(order)
    return local.coefficients[0] if local.coefficients and size(local.coefficients[0]) <= READABLE else None


def hopf_conditions(named: Named, parameter: str) -> Derivation:
    """`named` belongs to a system in which the parameter is still free."""
    tex, degree, moved = named.system.tex, len(named.system.model.states), tex_name(parameter)
    title = f"Conditions for a Hopf point of {named.label} in ${moved}${named.suffix}"
    if degree == 1:
        return Derivation(title=title, steps=[Step(text="With one state there is no pair of complex eigenvalues.")])
    critical = tex.hurwitz(degree - 1) if degree > 2 else tex.coefficient(1)
    others = [tex.coefficient(degree), *(tex.hurwitz(k) if k > 1 else tex.coefficient(1) for k in range(1, degree - 1))]
    conditions = COMMA.join([f"{critical} = 0", *(f"{name} > 0" for name in others)])
    if degree <= 3:
        rest = ", and the third is negative," if degree == 3 else ","
        text = rf"Two eigenvalues are $\pm \mathrm{{i}}\sqrt{{{tex.coefficient(2)}}}$, not zero{rest} exactly when"
    else:
        text = "Two eigenvalues are imaginary, and the others have negative real parts, exactly when"
    steps = [Step(text=text, formulas=[conditions])]
    if degree > 2:
        text = f"Where another eigenvalue lies to the right, ${critical}$ still vanishes, but other signs differ."
        steps.append(Step(text=text))
    steps.append(Step(text=f"The pair crosses the axis with nonzero speed where ${_ratio(critical, moved)} \\ne 0$."))
    value = _critical(named.in_parameters, degree - 1) if named.in_parameters else None
    slope = None if value is None else tidy(value.diff(symbol(parameter)))
    if value is not None and slope is not None and size(slope) <= READABLE:
        formulas = [f"{critical} = {tex(value)}", f"{_ratio(critical, moved)} = {tex(slope)}"]
        steps.append(Step(text=f"In the parameters alone, at {named.label},", formulas=formulas))
    else:
        steps.append(_along_branch(critical, moved))
    return Derivation(title=title, steps=steps)


def zero_eigenvalue_conditions(named: Named, term: str, parameter: str) -> Derivation:
    tex, moved = named.system.tex, tex_name(parameter)
    last = tex.coefficient(len(named.system.model.states))
    push = rf"\mathrm{{w}} \cdot \mathrm{{F}}_{{{moved}}}"
    bend = r"\mathrm{w} \cdot \mathrm{D}^{2}\mathrm{F}(\mathrm{v}, \mathrm{v}) \ne 0"
    conditions = [rf"{push} \ne 0", bend] if term == "fold" else [f"{push} = 0", bend]
    text = (
        rf"One eigenvalue is zero, so ${last} = 0$, and no other is on the imaginary axis. With $\mathrm{{F}}$ for the "
        r"right-hand sides, and $\mathrm{v}$ and $\mathrm{w}$ for the right and left null vectors of $J$, "
        "Sotomayor's conditions are"
    )
    steps = [Step(text=text, formulas=[COMMA.join(conditions)])]
    if term != "fold":
        steps.append(Step(text=f"and that the eigenvalue passes through zero with nonzero speed as ${moved}$ moves."))
    coefficients = named.in_parameters.coefficients if named.in_parameters else None
    if coefficients and size(coefficients[-1]) <= READABLE:
        steps.append(Step(text=f"At {named.label},", formulas=[f"{last} = {tex(coefficients[-1])}"]))
    noun = "a fold" if term == "fold" else "a transcritical point"
    return Derivation(title=f"Conditions for {noun} of {named.label} in ${moved}${named.suffix}", steps=steps)


def sensitivities(system: System, terms: list[syntax.Term]) -> Derivation:
    """`system` has no values put in, since derivatives are taken first."""
    formulas = list(_derivatives(system, terms))
    steps = [Step(text="From the formulas for the equilibrium,", formulas=formulas)] if formulas else []
    if len(formulas) < len(terms):
        steps.append(_along_branch(tex_name(system.tex.free_name("q", "g", "Q")), system.tex(terms[0].arguments[1])))
    return Derivation(title="Derivatives along the branch of equilibria", steps=steps)


def _derivatives(system: System, terms: list[syntax.Term]) -> Iterator[str]:
    for term in terms:
        quantity, parameter = term.arguments
        names = {part.equilibrium for part in quantity.walk() if isinstance(part, syntax.At)}
        if len(names) != 1 or any(isinstance(part, syntax.Term) for part in quantity.walk()):
            continue
        value = system[names.pop()].value_of(quantity)
        assert isinstance(parameter, syntax.Name)
        if value is not None and size(slope := tidy(value.diff(symbol(parameter.name)))) <= READABLE:
            yield f"{system.tex(term)} = {system.tex(slope)}"
