"""A model as it was read, and what follows from its equations alone."""

from collections.abc import Callable, Iterator

import sympy

from dynaudit.audit.exhibits import Derivation, Exhibit, Step
from dynaudit.audit.exposition.equilibria import System, system_of
from dynaudit.audit.exposition.linearisation import MOST_STATES, Linearisation
from dynaudit.audit.exposition.tidying import tidy
from dynaudit.audit.exposition.typesetting import COMMA
from dynaudit.audit.results import ModelResult
from dynaudit.audit.spelling import tex_name
from dynaudit.symbolic.conservation import conservation_laws
from dynaudit.symbolic.model import Model

_DOMAINS = {"positive": "positive", "nonnegative": "positive or zero", "real": "of any sign"}


def describe_model(model: Model, interim: Callable[[ModelResult], None] | None = None) -> ModelResult:
    """`interim` is given what there is so far, to be kept if a later part takes too long."""
    exhibits: list[Exhibit] = []
    for exhibit in _exhibits(system_of(model)):
        exhibits.append(exhibit)
        if interim:
            interim(ModelResult(name=model.name, exhibits=exhibits))
    return ModelResult(name=model.name, exhibits=exhibits)


def _exhibits(system: System) -> Iterator[Exhibit]:
    yield Derivation(title="", steps=list(_as_read(system)), essential=True)
    yield _jacobian(system)
    for name in system.model.equilibria:
        yield system[name].location
        if stability := system[name].stability:
            yield stability


def _jacobian(system: System) -> Derivation:
    if len(system.model.states) > MOST_STATES:
        return Derivation(
            title="The Jacobian", steps=[Step(text=f"It is not shown for more than {MOST_STATES} states.")]
        )
    general = Linearisation(system.tex, sympy.ImmutableMatrix(system.as_printed.jacobian().applyfunc(tidy)))
    order = (
        f"With the states in the order ${COMMA.join(map(tex_name, system.model.states))}$,"
        if general.degree > 1
        else ""
    )
    steps = [Step(text=order, formulas=general.jacobian())]
    return Derivation(
        title="The Jacobian", steps=steps if system.model.equilibria else steps + general.spectrum_steps()
    )


def _as_read(system: System) -> Iterator[Step]:
    model, tex = system.model, system.tex
    rates = [
        rf"\frac{{\mathrm{{d}}{tex_name(state)}}}{{\mathrm{{d}}t}} = {tex(node)}"
        for state, node in model.equations.items()
    ]
    yield Step(formulas=rates)
    if model.definitions:
        formulas = [
            tex_name(name)
            + (f"({', '.join(map(tex_name, part.arguments))})" if part.arguments else "")
            + f" = {tex(part.body)}"
            for name, part in model.definitions.items()
        ]
        yield Step(text="with the definitions", formulas=formulas)
    sentences = []
    for domain, words in _DOMAINS.items():
        if names := [tex_name(name) for name, kind in model.parameters.items() if kind == domain]:
            noun, verb = ("parameters", "are") if len(names) > 1 else ("parameter", "is")
            sentences.append(f"The {noun} ${COMMA.join(names)}$ {verb} {words}.")
    if model.functions:
        functions = (
            "are unspecified smooth functions" if len(model.functions) > 1 else "is an unspecified smooth function"
        )
        sentences.append(f"Here ${COMMA.join(map(tex_name, model.functions))}$ {functions}.")
    if model.assume:
        sentences.append(f"Every claim assumes that ${tex(model.assume)}$.")
    if sentences:
        yield Step(text=" ".join(sentences))
    if laws := conservation_laws(model):
        text = "The equations conserve each of these, so the Jacobian always has a zero eigenvalue:"
        yield Step(text=text, formulas=[tex(law.quantity) for law in laws])
