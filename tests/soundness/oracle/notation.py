"""The plain ASCII part of the notation, as nested tuples `(head, *arguments)`."""

import operator
import re
from fractions import Fraction

TOKEN = re.compile(r"\d+\.?\d*(?:e[-+]?\d+)?|[A-Za-z]\w*'*(?:\.[A-Za-z]\w*)?|<=>|=>|[<>!]=|\S")
COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
BINDING = {"<=>": 1, "=>": 2, "or": 3, "and": 4, **dict.fromkeys([*COMPARISONS, "~"], 6)}
BINDING |= {"+": 7, "-": 7, "*": 8, "/": 8, "^": 10}
ELEMENTARY = {"exp", "log", "sqrt", "abs", "tanh", "sin", "cos"}
SPECTRAL = {"stable", "unstable", "hyperbolic", "saddle", "node", "focus"}
BIFURCATIONS = {"hopf", "supercritical", "subcritical", "fold", "transcritical", "bogdanov_takens"}
LOCAL = SPECTRAL | BIFURCATIONS | {"trace", "det", "coefficient", "hurwitz", "r0", "globally_stable"}
TERMS = LOCAL | {"equilibrium", "exists", "count", "diff", "bounded"}


def parse(text, functions=()):
    tokens = [*TOKEN.findall(text), ")"][::-1]

    def sequence(close):
        items = [expression(0)]
        while (token := tokens.pop()) == ",":
            items.append(expression(0))
        if token != close:
            raise SyntaxError(text)
        return items

    def atom():
        token = tokens.pop()
        if token == "(":
            return sequence(")")[0]
        if token == "[":
            return ("list", *sequence("]"))
        if token in ("-", "not"):
            return ("neg", expression(9)) if token == "-" else ("not", expression(5))
        if token[0].isdigit():
            return ("number", token)
        if token in TERMS or token in ELEMENTARY or token.rstrip("'") in functions:
            tokens.pop()
            return (token, *sequence(")"))
        return ("at", *token.split(".")) if "." in token else ("name", token)

    def expression(floor):
        left, chained = atom(), None
        while tokens[-1] not in ")],":
            head = tokens[-1] if tokens[-1] in BINDING else "*"
            if BINDING[head] <= floor:
                break
            if tokens[-1] == head:
                tokens.pop()
            right = expression(BINDING[head] - (head in ("^", "=>")))
            left = ("and", left, (head, chained, right)) if chained and head in COMPARISONS else (head, left, right)
            chained = right if head in COMPARISONS else None
        return left

    return sequence(")")[0]


def walk(tree, skip=()):
    """Every subtree, except those at or below a head in `skip`."""
    if isinstance(tree, tuple) and tree[0] not in skip:
        yield tree
        for child in tree[1:]:
            yield from walk(child, skip)


def substitute(tree, names, functions):
    """The tree with definitions written out. `functions` maps a name to its argument and body."""
    if tree[0] == "name":
        return names.get(tree[1], tree)
    if tree[0] in ("number", "at"):
        return tree
    arguments = [substitute(child, names, functions) for child in tree[1:]]
    if tree[0] in functions:
        argument, body = functions[tree[0]]
        return substitute(body, {argument: arguments[0]}, {})
    return (tree[0], *arguments)


def conjuncts(tree):
    return [*conjuncts(tree[1]), *conjuncts(tree[2])] if tree[0] == "and" else [tree]


def last_digit(text):
    """One unit of a printed number's last digit."""
    digits, _, exponent = text.partition("e")
    return Fraction(10) ** (int(exponent or 0) - len(digits.partition(".")[2]))
