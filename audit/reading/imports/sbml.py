"""The differential equations of an SBML model."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from dynaudit.audit.reading.imports.draft import Draft, Refused
from dynaudit.audit.reading.imports.mathml import Translator, number
from dynaudit.audit.reading.imports.sbml_document import open_document
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.symbolic.notation.scope import Scope
from dynaudit.symbolic.notation.trees import integer, signed_sum
from dynaudit.symbolic.syntax import Binary, Name, Negate, Node, Number

Terms = list[tuple[bool, Node]]
_NOISE_ANNOTATION = "sbml.org/annotations/distribution"


def read_sbml(text: str, file: str, line_of: Callable[[Any], int | None] = lambda item: item.getLine()) -> Draft:
    """`line_of` finds an element in the user's file, which may not be this SBML."""
    document = open_document(text, file)  # owns every libSBML object below
    return _Reader(document.getModel(), file, line_of).read()


class _Reader:
    def __init__(self, model: Any, file: str, line_of: Callable[[Any], int | None]) -> None:
        self.model, self.line_of = model, line_of
        self.draft = Draft(file)
        self.species = list(model.getListOfSpecies())
        self.reactions = list(model.getListOfReactions())
        references = (item for reaction in self.reactions for _, item in _participants(reaction) if item.isSetId())
        self.quantities = [*self.species, *model.getListOfCompartments(), *model.getListOfParameters(), *references]
        self.functions = list(model.getListOfFunctionDefinitions())
        for item in (*self.quantities, *self.reactions, *self.functions):
            if item.getId() in self.draft.places:
                raise InputError(f"`{item.getId()}` is declared twice", self._place(item))
            self.draft.places[item.getId()] = self._place(item)
        self.names = {item.getId(): item.getId() for item in (*self.quantities, *self.reactions)}
        self.arities = {function.getId(): function.getNumArguments() for function in self.functions}
        self.rates: dict[str, Node] = {}
        self.ruled: set[str] = set()

    def _place(self, item: Any) -> Location:
        return Location(self.draft.file, self.line_of(item) or None)

    def _formula(self, item: Any, owner: str, names: Mapping[str, str] | None = None) -> Node:
        return Translator(owner, self._place(item), names or self.names, self.arities).node(item.getMath())

    def read(self) -> Draft:
        for event in self.model.getListOfEvents():
            named = f"the event `{event.getId()}`" if event.isSetId() else "an event"
            raise Refused(f"the model has {named}, and events are not supported", self._place(event))
        self._functions()
        self._rules()
        flows = self._reactions()
        species = {item.getId() for item in self.species}
        for item in self.quantities:
            name = item.getId()
            if name in self.draft.definitions or name in self.draft.refused:
                continue
            rate = self.rates.get(name) or (self._species_rate(item, flows.get(name, [])) if name in species else None)
            if rate is not None:
                self.draft.equations[name] = rate
            elif item.getElementName() != "speciesReference" or self.model.getLevel() > 2:
                self.draft.constants[name] = None
            self.draft.start(name, partial(self._start, item))
        self._check_volumes()
        return self.draft

    def _functions(self) -> None:
        for function in self.functions:
            name = function.getId()
            arguments = tuple(function.getArgument(at).getName() for at in range(function.getNumArguments()))
            if _NOISE_ANNOTATION in function.getAnnotationString():
                self.draft.refused[name] = Refused(f"`{name}` is noise, which is not supported", self._place(function))
                continue
            names = {argument: argument for argument in arguments}
            translator = Translator(f"the function `{name}`", self._place(function), names, self.arities)
            self.draft.define(name, arguments, partial(translator.node, function.getBody()))

    def _rules(self) -> None:
        for rule in self.model.getListOfRules():
            name = rule.getVariable()
            if rule.isAlgebraic():
                raise Refused("the model has an algebraic rule, which is not supported", self._place(rule))
            if name not in self.names or name in self.ruled:
                raise InputError(f"`{name}` has two rules, or is not declared", self._place(rule))
            self.ruled.add(name)
            self.draft.places[name] = self._place(rule)
            if rule.isRate():
                self.rates[name] = self._formula(rule, f"the rate rule for `{name}`")
            else:
                self.draft.define(name, (), partial(self._formula, rule, f"the assignment rule for `{name}`"))

    def _reactions(self) -> dict[str, Terms]:
        """For each species, the terms of its amount's rate of change."""
        flows: dict[str, Terms] = {}
        for reaction in self.reactions:
            name, law = reaction.getId(), reaction.getKineticLaw()
            if reaction.isSetFast() and reaction.getFast():
                raise Refused(f"the reaction `{name}` is marked fast, which is not supported", self._place(reaction))
            if law is None or not law.isSetMath():
                raise InputError(f"the reaction `{name}` has no rate law", self._place(reaction), "Give it one.")
            names = ChainMap(self._local_parameters(name, law), self.names)
            self.draft.define(name, (), partial(self._formula, law, f"the rate of the reaction `{name}`", names))
            counts: dict[str, list[tuple[bool, Node]]] = {}
            for consumed, item in _participants(reaction):
                if self.model.getSpecies(item.getSpecies()) is None:
                    cause = f"the reaction `{name}` names the undeclared species `{item.getSpecies()}`"
                    raise InputError(cause, self._place(reaction))
                counts.setdefault(item.getSpecies(), []).append((consumed, self._stoichiometry(name, item)))
            for species, parts in counts.items():
                flows.setdefault(species, []).extend(
                    (consumed, Name(name) if count == integer(1) else Binary("*", count, Name(name)))
                    for consumed, count in _net(parts)
                )
        return flows

    def _local_parameters(self, reaction: str, law: Any) -> dict[str, str]:
        """Each becomes a parameter named REACTION_NAME."""
        names = {}
        for parameter in map(law.getParameter, range(law.getNumParameters())):
            name = f"{reaction}_{parameter.getId()}"
            while name in self.draft.places:
                name += "_local"
            names[parameter.getId()] = name
            self.draft.places[name] = self._place(law)
            self.draft.constants[name] = None
            if parameter.isSetValue():
                self.draft.start(name, partial(number, parameter.getValue(), self._place(law)))
        return names

    def _stoichiometry(self, reaction: str, item: Any) -> Node:
        if item.isSetStoichiometryMath():
            return self._formula(item.getStoichiometryMath(), f"a stoichiometry of `{reaction}`")
        if item.isSetId() and self.model.getLevel() > 2:
            return Name(item.getId())
        if self.model.getLevel() > 2 and not item.isSetStoichiometry():
            cause = f"the reaction `{reaction}` gives no stoichiometry for `{item.getSpecies()}`"
            raise InputError(cause, self._place(item), 'Add stoichiometry="1", if that is meant.')
        count = number(item.getStoichiometry(), self._place(item))
        return count if item.getDenominator() == 1 else Binary("/", count, integer(item.getDenominator()))

    def _volume(self, species: Any) -> str | None:
        """The compartment by which the species' amount is divided, if its name stands for a concentration."""
        compartment = self.model.getCompartment(species.getCompartment())
        if compartment is None:
            raise InputError(f"the species `{species.getId()}` is in no declared compartment", self._place(species))
        is_amount = species.getHasOnlySubstanceUnits() or compartment.getSpatialDimensionsAsDouble() == 0
        return None if is_amount else str(compartment.getId())

    def _species_rate(self, species: Any, terms: Terms) -> Node | None:
        """None for a species that nothing changes: that is a parameter."""
        if species.getBoundaryCondition() or species.getConstant():
            terms = []
        if factor := species.getConversionFactor() or self.model.getConversionFactor():
            terms = [(minus, Binary("*", Name(factor), term)) for minus, term in terms]
        if volume := self._volume(species):
            if volume in self.rates:  # a growing compartment dilutes what it holds
                terms = [*terms, (True, Binary("*", Name(species.getId()), self.rates[volume]))]
            terms = [(minus, Binary("/", term, Name(volume))) for minus, term in terms]
        return signed_sum(terms) if terms else None

    def _start(self, item: Any) -> Node | None:
        name, place = item.getId(), self._place(item)
        assignment = self.model.getInitialAssignment(name)
        if assignment is not None and assignment.isSetMath():
            return self._formula(assignment, f"the initial assignment for `{name}`")
        match item.getElementName():
            case "compartment" if item.isSetSize() or self.model.getLevel() == 1:
                return number(item.getSize(), place)
            case "compartment" if self.model.getLevel() == 2:
                return integer(1)  # as simulators take it
            case "parameter" if item.isSetValue():
                return number(item.getValue(), place)
            case "speciesReference" if item.isSetStoichiometry() and self.model.getLevel() > 2:
                return number(item.getStoichiometry(), place)
            case "species" | "specie" if item.isSetInitialAmount():
                amount, volume = number(item.getInitialAmount(), place), self._volume(item)
                return self._converted("/", amount, volume) if volume else amount
            case "species" if item.isSetInitialConcentration():
                value = number(item.getInitialConcentration(), place)
                return value if self._volume(item) else self._converted("*", value, item.getCompartment())
        return None

    def _converted(self, operator: Any, value: Node, volume: str) -> Node:
        """By the compartment's size as a number where it is one, so that a boundary species stays a parameter."""
        size = None if volume in self.draft.definitions else self._start(self.model.getCompartment(volume))
        return Binary(operator, value, size if isinstance(size, Number) else Name(volume))

    def _check_volumes(self) -> None:
        scope = Scope(tuple(self.draft.equations), definitions=self.draft.definitions)
        for species in self.species:
            volume = self._volume(species)
            if volume is None or species.getId() in self.ruled:
                continue
            if volume in self.draft.refused:
                raise self.draft.refused[volume]
            if volume in self.draft.definitions and scope.varies(volume):
                raise Refused(
                    f"an assignment rule changes the compartment `{volume}` of the species `{species.getId()}`",
                    self.draft.places[volume],
                    "Give the compartment a rate rule, or the species substance units.",
                )


def _participants(reaction: Any) -> list[tuple[bool, Any]]:
    """(is it consumed, species reference)"""
    consumed = [(True, item) for item in reaction.getListOfReactants()]
    return consumed + [(False, item) for item in reaction.getListOfProducts()]


def _net(parts: Terms) -> Terms:
    """Numeric stoichiometries added up, so that a catalyst has none."""
    if len(parts) == 1 and not isinstance(parts[0][1], Negate) and parts[0][1] != integer(0):
        return parts
    values = [(-1 if consumed else 1) * count.value for consumed, count in parts if isinstance(count, Number)]
    if len(values) < len(parts):
        return parts
    total = sum(values)
    return [(total < 0, integer(abs(int(total))) if total == int(total) else Number(abs(total)))] if total else []
