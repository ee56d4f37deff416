"""Gives each word its meaning in a scope, so that the grammar can tell `f(x)` from `a(x)`."""

from __future__ import annotations

import re
from dataclasses import dataclass

from dynaudit.symbolic import limits
from dynaudit.symbolic.notation.names import KEYWORDS, find_name, name_index, require_name, suggest
from dynaudit.symbolic.notation.products import LOGARITHMS, Factor, split
from dynaudit.symbolic.notation.scope import Scope
from dynaudit.symbolic.notation.source import Gap, Token, check_length, quote_span
from dynaudit.symbolic.notation.time_arguments import follows_power_of_state, is_time_argument
from dynaudit.symbolic.syntax import At, Constant, Kind, Name, Reference, Signature

_STATE_KINDS = (Kind.STATES, Kind.STATE_STATEMENT, Kind.STATE_NUMBER, Kind.STATE_VECTOR)
_SCIENTIFIC_TAIL = re.compile(r"[eE][0-9]+$")


@dataclass(frozen=True)
class Function:
    name: str
    arity: int
    order: int
    declared: bool


@dataclass(frozen=True)
class TermUse:
    name: str
    signature: Signature
    size: int
    """The number of states, which lists and matrices must fit."""


@dataclass
class _Bracket:
    bare_states: bool
    term: TermUse | None = None
    position: int = 0

    @property
    def expected(self) -> Kind | None:
        kinds = self.term.signature.arguments if self.term else ()
        return kinds[self.position] if self.position < len(kinds) else None


def resolve(tokens: list[Token], scope: Scope) -> list[Token]:
    """`tokens` have matched brackets."""
    return _Resolver(tokens, scope).run()


class _Resolver:
    def __init__(self, tokens: list[Token], scope: Scope) -> None:
        self.tokens, self.scope = tokens, scope
        self.at = 0
        self.result: list[Token] = []
        self.brackets = [_Bracket(scope.bare_states)]

    def run(self) -> list[Token]:
        while self.at < len(self.tokens):
            token = self.tokens[self.at]
            self.at += 1
            if token.kind == "WORD":
                self._word(token)
            elif follows_power_of_state(self.tokens[self.at - 1 : self.at + 2], self.result, self.scope):
                self.at += 2
            else:
                self._sign(token)
            check_length(self.result)
        return self.result

    def _kind(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead].kind if self.at + ahead < len(self.tokens) else "END"

    @property
    def _bare_states(self) -> bool:
        return self.brackets[-1].bare_states or self.brackets[-1].expected in _STATE_KINDS

    def _sign(self, token: Token) -> None:
        if token.kind == "NUMBER":
            self._check_scientific(token)
        elif token.kind == "TIMES":
            self._check_star(token)
        elif token.kind == "OPEN":
            term = self.result[-1].value if self.result and self.result[-1].kind == "TERM" else None
            self.brackets.append(_Bracket(self._bare_states, term))
        elif token.kind == "CLOSE":
            self.brackets.pop()
        elif token.kind == "COMMA":
            self.brackets[-1].position += 1
        self.result.append(token)
        if token.kind in ("OPEN", "COMMA") and self.brackets[-1].expected in (Kind.EQUILIBRIUM, Kind.MODEL):
            self._reference()

    def _check_scientific(self, token: Token) -> None:
        written = token.source.text[token.start : token.end]
        if (tail := _SCIENTIFIC_TAIL.search(written)) and self.scope.index.find(tail.group()):
            factor, name = written[: tail.start()], tail.group()
            raise token.error(
                f"{token.quote} is ambiguous: the number `{factor}e+{name[1:]}`, or the product `{factor} {name}`",
                "Write one of these.",
            )

    def _check_star(self, token: Token) -> None:
        """A PDF lowers the star of a name to the line."""
        before = self.result[-1].value if self.result and token.gap == Gap.NONE else None
        if token.source.text[token.start] in "∗⁎⋆" and isinstance(before, Name):
            name = self.scope.index.find(f"{before.name}star")
            if name:
                cause = f"`{before.name}∗` is ambiguous: the name `{name}`, or `{before.name}` times what follows"
                raise token.error(cause, f"Write `{before.name}^*` or `{before.name} *`.")

    def _arguments(self, at: int) -> list[list[Token]]:
        """The arguments from `at` to the closing bracket."""
        arguments: list[list[Token]] = [[]]
        depth = 0
        for position in range(at, len(self.tokens)):
            token = self.tokens[position]
            depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
            if depth < 0:
                break
            if token.kind == "COMMA" and not depth:
                arguments.append([])
            else:
                arguments[-1].append(token)
        return arguments

    def _reference(self) -> None:
        """Models and equilibria are named by TOML keys, such as `two-prey`, so their text is taken whole."""
        tokens = self._arguments(self.at)[0]
        if not tokens:
            return
        first, last = tokens[0], tokens[-1]
        is_model = self.brackets[-1].expected is Kind.MODEL
        names = self.scope.models if is_model else self.scope.equilibria
        spelling = first.source.text[first.start : last.end]
        name = find_name(spelling, names) or require_name(
            spelling, names, "model" if is_model else "equilibrium", first.source.place(first.start)
        )
        self.result.append(Token("VALUE", Reference(name), first.source, first.start, last.end, first.gap))
        self.at += len(tokens)

    def _word(self, token: Token) -> None:
        plain = token.value.plain
        if plain in KEYWORDS or (plain.isupper() and plain.lower() in KEYWORDS and plain not in self.scope.index.names):
            self.result.append(token.becoming(plain.upper(), plain.lower()))
        elif self._kind() == "STOP" and self._kind(1) == "WORD" and self.tokens[self.at + 1].gap == Gap.NONE:
            self._coordinate(token, self.tokens[self.at + 1])
            self.at += 2
        elif name := self._term(token):
            self.result.append(token.becoming("TERM", TermUse(name, self.scope.terms[name], len(self.scope.states))))
        else:
            factors = split(token, self.scope, self._kind())
            if len(factors) > 1 and self._after_power():
                whole, first = " ".join(factor.name for factor in factors), factors[0].name
                rest = whole[len(first) + 1 :]
                raise token.error(
                    f"{token.quote} is ambiguous: it can be read as `^({whole})` or as `^{first} * {rest}`",
                    "Write one of these.",
                )
            for factor in factors:
                gap = token.gap if factor is factors[0] else Gap.NONE
                part = Token("WORD", None, token.source, factor.start, factor.end, gap)
                self._factor(part, factor, token.value.primes if factor is factors[-1] else 0, factor is factors[-1])

    def _after_power(self) -> bool:
        kinds = [token.kind for token in self.result[-2:]]
        return kinds[-1:] == ["POWER"] or kinds == ["POWER", "MINUS"]

    def _term(self, token: Token) -> str | None:
        scope, word = self.scope, token.value
        name = find_name(word.plain, scope.terms) if scope.terms and not word.primes else None
        if name is None:
            return None
        declared = scope.index.matches(word.raw, word.plain)
        if self._kind() != "OPEN":
            if declared:
                return None
            kinds = ", ".join(kind.value for kind in scope.terms[name].arguments)
            raise token.error(f"the term {token.quote} needs its arguments in brackets", f"It takes: {kinds}.")
        if not declared:
            return name
        # The declared name wins, unless this could be no product and no call of it.
        arguments = self._arguments(self.at + 1)
        if len(arguments) > max(scope.arity(declared[0]), 1) or any(item.kind == "RELATION" for item in arguments[0]):
            return name
        if [item.kind for item in arguments[0]] != ["WORD"]:
            return None
        spelling = arguments[0][0].value.raw
        symbol = scope.index.find(spelling)
        if symbol is None:
            return name if find_name(spelling, scope.equilibria + scope.models) else None
        return name if scope.varies(symbol) and not self._bare_states else None

    def _coordinate(self, first: Token, last: Token) -> None:
        scope, written = self.scope, quote_span(first, last)
        equilibrium = find_name(first.value.raw, scope.equilibria)
        if equilibrium is None:
            if scope.equilibria:
                advice = suggest(first.value.raw, scope.equilibria)
            else:
                advice = "No equilibrium can be named here. For a product, write a space or `*`."
            raise first.error(f"unknown equilibrium {first.quote} in {written}", advice)
        names = (*scope.states, *(name for name in scope.definitions if not scope.arity(name)))
        name = name_index(names).find(last.value.raw)
        if name is None:
            known = scope.index.find(last.value.raw) in scope.parameters
            advice = f"A parameter stands alone: write {last.quote}." if known else suggest(last.value.raw, names)
            raise last.error(f"{last.quote} in {written} is no state or definition", advice)
        self.result.append(Token("VALUE", At(equilibrium, name), first.source, first.start, last.end, first.gap))

    def _factor(self, token: Token, factor: Factor, primes: int, last: bool) -> None:
        scope, name = self.scope, factor.name
        arity = scope.arity(name) if factor.declared else int(name not in ("e", "pi"))
        if primes and arity != 1:
            advice = (
                "Only a function of one variable takes a prime here. For a derivative of a state, put in its equation."
            )
            raise token.error(f"the derivative {token.quote} cannot stand here", advice)
        if primes > limits.PRIMES or (primes and name in LOGARITHMS and not factor.declared):
            raise token.error(f"{token.quote} is past the limit of {limits.PRIMES} primes, or takes none")
        if name in scope.constants and self._bare_states and scope.varies(name):
            raise token.error(f"{token.quote} is ambiguous: the row's constant, or the state", "Rename the constant.")
        if factor.declared and not self._bare_states and name not in scope.constants and scope.varies(name):
            raise token.error(
                f"{token.quote} depends on the state, and cannot stand bare here", self._bare_advice(name)
            )
        if arity:
            self._function(token, Function(name, arity, primes, factor.declared))
        elif not factor.declared:
            self.result.append(token.becoming("VALUE", Constant("e" if name == "e" else "pi")))
        else:
            if last and is_time_argument(token, name, self.tokens[self.at : self.at + 3], self.result, scope):
                self.at += 3
                token.end = self.tokens[self.at - 1].end
            self.result.append(token.becoming("VALUE", scope.constants.get(name, Name(name))))

    def _bare_advice(self, name: str) -> str:
        if self.scope.arity(name):
            return f"Give `{name}` the states that it uses as further arguments."
        if self.scope.equilibria:
            return f"Say at which equilibrium it is taken, as in `{self.scope.equilibria[0]}.{name}`."
        takers = [term for term, signature in self.scope.terms.items() if signature.arguments[0] in _STATE_KINDS]
        if takers:
            return f"Name an equilibrium and write `P.{name}`, or use it inside one of: {', '.join(takers)}."
        return "Only parameters can be used here."

    def _function(self, token: Token, function: Function) -> None:
        if self._kind() == "OPEN":
            self.result.append(token.becoming("FUNCTION", function))
        elif function.declared:
            raise token.error(f"the function {token.quote} needs its argument", f"Write `{function.name}(...)`.")
        else:
            self.result.append(token.becoming("POWERED" if self._kind() == "POWER" else "PREFIX", function))
