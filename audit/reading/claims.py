"""Reads `[[claims]]`, one Claim for each model and row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from dynaudit.audit.document import Claim
from dynaudit.audit.lattices.reading import Lattice, SamplingTable, check_claim, claim_scope, read_sampling
from dynaudit.audit.reading.changes import read_change
from dynaudit.audit.reading.numbers import exact, to_node, written_text
from dynaudit.audit.reading.positions import Locator
from dynaudit.audit.reading.shape import ClaimTable
from dynaudit.audit.reading.values import Domains, Placed, by_name, check_domain, merge, refuse_state
from dynaudit.audit.terms import signatures
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.model import Model, Point
from dynaudit.symbolic.notation import Scope, find_name, parse_names, parse_statement, require_name
from dynaudit.symbolic.notation.growth import check_growth
from dynaudit.symbolic.notation.lexer import scan
from dynaudit.symbolic.notation.names import suggest
from dynaudit.symbolic.notation.source import Source, quoted
from dynaudit.symbolic.syntax import Kind, Node, Reference, Term

Statements = tuple[Node, Node | None]
"""A claim and its hypotheses."""

_FROM_INITIAL = ("converges", "reaches")


class _Constants(dict[str, Node]):
    """A row's constants, noting which are read: one that is not is likely a misspelt parameter."""

    def __init__(self, nodes: Mapping[str, Node]) -> None:
        super().__init__(nodes)
        self.used: set[str] = set()

    def get(self, name: str, default: Any = None) -> Any:
        self.used.add(name)
        return super().get(name, default)


@dataclass
class ClaimReader:
    models: Mapping[str, Model]
    lattices: Mapping[str, Lattice]
    sets: Mapping[str, Mapping[str, Placed]]
    _scopes: dict[str, Scope] = field(default_factory=dict)
    _parsed: dict[tuple[str, str, str, bool], Statements] = field(default_factory=dict)
    _gauged: set[tuple[str, frozenset[tuple[str, Fraction]]]] = field(default_factory=set)

    def read(self, table: ClaimTable, locate: Locator) -> Iterator[Claim]:
        if table.tolerance is not None and table.tolerance < 0:
            raise InputError("`tolerance` is negative", locate("tolerance"), "Give the largest distance allowed.")
        for name in self._subjects(table, locate):
            prefix = f"{table.id}/{name}" if isinstance(table.model, list) else str(table.id)
            if table.rows is None:
                yield self._claim(prefix, name, table, {}, locate, locate)
            for position, row in enumerate(table.rows or ()):
                yield self._claim(f"{prefix}/{position + 1}", name, table, row, locate, locate.under("rows", position))

    def _subjects(self, table: ClaimTable, locate: Locator) -> list[str]:
        known = (*self.models, *self.lattices)
        listed = [table.model] if isinstance(table.model, str) else table.model or []
        names = [require_name(name, known, "model", locate("model")) for name in listed]
        if not set(names) & self.lattices.keys() and (named := self._first_model(table, locate)):
            return [named]
        if not known:
            raise InputError("the file has a claim but no model", locate(), "Add a table [models.NAME].")
        if not names and len(known) > 1:
            cause = f"the claim {quoted(str(table.id))} does not say which model it is about"
            raise InputError(cause, locate(), f'Add model = "...", with one of: {", ".join(known)}.')
        return names or [known[0]]

    def _first_model(self, table: ClaimTable, locate: Locator) -> str | None:
        """The A of `equivalent(A, B)`, whose names the claim is written in."""
        terms = [name for name, signature in signatures().items() if signature.arguments[:1] == (Kind.MODEL,)]
        for key in ("claim", "given"):
            text: str = getattr(table, key)
            if not any(term in text for term in terms):
                continue
            tokens = scan(Source(text, locate(key)))
            for at, token in enumerate(tokens[:-1]):
                if token.kind == "WORD" and token.value.plain in terms and tokens[at + 1].kind == "OPEN":
                    end = next((other.start for other in tokens[at:] if other.kind in ("COMMA", "CLOSE")), len(text))
                    return require_name(text[tokens[at + 1].end : end].strip(), self.models, "model", locate(key))
        return None

    def _scope(self, name: str) -> Scope:
        if name not in self._scopes:
            if name in self.lattices:
                self._scopes[name] = claim_scope(self.lattices[name], self.models)
            else:
                self._scopes[name] = Scope.of(self.models[name], models=tuple(self.models), terms=signatures())
        return self._scopes[name]

    def _claim(
        self, identifier: str, name: str, table: ClaimTable, row: dict[str, Any], locate: Locator, locate_row: Locator
    ) -> Claim:
        subject = self.lattices.get(name) or self.models[name]
        scope, domains = self._scope(name), self._domains(name, table)
        row_values, keys = self._split_row(row, domains, scope, locate_row)
        constants = _Constants({new: to_node(row[key], scope, locate_row(key)) for new, key in keys.items()})
        statement, given = self._statements(name, table, constants, locate)
        terms = [node for part in (statement, given) if part for node in part.walk() if isinstance(node, Term)]

        placed = merge(table.values, self.sets, domains, subject.states, locate.under("values")) | row_values
        for parameter, value in placed.items():
            check_domain(parameter, value, domains[parameter])
        starts = by_name(table.initial, subject.states, "state", locate.under("initial"))
        claim = Claim(
            identifier,
            statement,
            name,
            given,
            table.quantifier,
            {parameter: value.value for parameter, value in placed.items()},
            table.tolerance,
            {state: table.initial[key] for state, key in starts.items()},
            origin=table.origin,
            cite=table.cite,
            text=table.text,
            statement_text=table.claim.strip(),
            given_text=table.given.strip(),
            constants={new: written_text(row[key]) for new, key in keys.items()},
            location=locate_row(),
        )
        if isinstance(subject, Model):
            claim = self._on_equations(claim, subject, table, terms, constants, locate)
        else:
            claim = replace(claim, sampling=read_sampling(table, locate))
            check_claim(subject, claim, self.models)
        if table.change and claim.model is not None:
            raise InputError("`change` applies only to `equivalent`", locate.key("change"), "Remove it.")
        for unused in (key for new, key in keys.items() if new not in constants.used):
            refuse_state(unused, subject.states, locate_row)
            cause = f"{quoted(unused)} in this row is no parameter, and the claim does not use it"
            raise InputError(cause, locate_row.key(unused), suggest(unused, tuple(domains)))
        return claim

    def _statements(self, name: str, table: ClaimTable, constants: _Constants, locate: Locator) -> Statements:
        """Rows without constants share one reading."""
        loose = table.tolerance is not None
        key = (name, table.claim, table.given, loose)
        if not constants and key in self._parsed:
            return self._parsed[key]
        scope = replace(self._scope(name), constants=constants) if constants else self._scope(name)
        statement = parse_statement(table.claim, scope, locate("claim"), tolerance=loose)
        given = parse_statement(table.given, scope, locate("given"), tolerance=loose) if table.given.strip() else None
        if not constants:
            self._parsed[key] = statement, given
        return statement, given

    def _domains(self, name: str, table: ClaimTable) -> Domains:
        if name in self.models:
            return self.models[name].parameters
        # A lattice may be compared with a model that has further parameters.
        domains = {
            parameter: domain
            for other, model in self.models.items()
            if other in table.claim
            for parameter, domain in model.parameters.items()
        }
        return domains | dict(self.lattices[name].parameters)

    def _split_row(
        self, row: dict[str, Any], domains: Domains, scope: Scope, locate: Locator
    ) -> tuple[dict[str, Placed], dict[str, str]]:
        """A row's parameter values, and the key of each of its constants."""
        parameters = by_name([key for key in row if find_name(key, domains)], domains, "parameter", locate)
        others = [key for key in row if key not in parameters.values()]
        names = parse_names(others, locate())
        if len(names) != len(others):
            raise InputError("each key of a row must be one name", locate())
        for key in others:
            # A state cannot stand bare in a statement, so its name is free for a column: `P.x ~ x`.
            if (taken := scope.index.find(key)) and (scope.arity(taken) or not scope.varies(taken)):
                raise InputError(
                    f"a row cannot set {quoted(key)}, which is no parameter", locate.key(key), "Rename it."
                )
        values = {name: Placed(exact(row[key], locate(key)), locate(key)) for name, key in parameters.items()}
        return values, {scope.index.find(key) or name: key for name, key in zip(names, others, strict=True)}

    def _on_equations(
        self, claim: Claim, model: Model, table: ClaimTable, terms: list[Term], constants: _Constants, locate: Locator
    ) -> Claim:
        for key in sorted(table.model_fields_set & SamplingTable.model_fields.keys()):
            advice = f"Remove it: `{model.name}` is a system of differential equations."
            raise InputError(f"`{key}` applies only to a claim on a lattice", locate.key(key), advice)
        claim = replace(claim, initial={**model.initial, **claim.initial})
        missing = [state for state in model.states if state not in claim.initial]
        for term in (term for term in terms if missing and term.name in _FROM_INITIAL):
            cause = f"`{term.name}` needs a starting state, and `initial` lacks {', '.join(missing)}"
            raise InputError(cause, locate.key("initial"), f"Add initial = {{ {missing[0]} = ... }}, with every state.")
        self._check_exponents(claim, model)
        pairs = {
            tuple(argument.name for argument in term.arguments if isinstance(argument, Reference))
            for term in terms
            if signatures()[term.name].arguments == (Kind.MODEL, Kind.MODEL)
        }
        if not pairs:
            return claim
        if len(pairs) > 1:
            raise InputError("a claim can compare only one pair of models", locate("claim"), "Make it several claims.")
        target = self.models[pairs.pop()[1]]
        change, time = read_change(table.change, model, target, constants, locate.under("change"))
        return replace(claim, model=None, change=change, time_change=time)

    def _check_exponents(self, claim: Claim, model: Model) -> None:
        """A value can put an exponent past the limit."""
        if not claim.values:
            return
        nodes = [node for node in (claim.statement, claim.given) if node]
        key = (model.name, frozenset(claim.values.items()))
        if key not in self._gauged:
            self._gauged.add(key)
            nodes += model.equations.values()
            for equilibrium in model.equilibria.values():
                nodes += equilibrium.coordinates.values() if isinstance(equilibrium, Point) else [equilibrium.region]
        check_growth(nodes, model.definitions, claim.location, claim.values)
