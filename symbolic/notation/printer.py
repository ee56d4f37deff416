"""Nodes as plain text that reads back to the same tree."""

from fractions import Fraction

from dynaudit.symbolic import syntax

_CONNECTIVES = {"<=>": 0, "=>": 1, "or": 2, "and": 3}
_NOT, _COMPARISON, _SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(4, 11)


def to_text(node: syntax.Node) -> str:
    return _text(node, 0)


def _text(node: syntax.Node, least: int) -> str:
    """In brackets if it binds more loosely than `least`."""
    match node:
        case syntax.Number():
            text = _number(node)
            level = _PRODUCT if "/" in text else _SIGNED if text.startswith("-") else _ATOM
        case syntax.Name(name) | syntax.Constant(name) | syntax.Reference(name):
            return name
        case syntax.At(equilibrium, name):
            return f"{equilibrium}.{name}"
        case syntax.Call(name, arguments, order):
            return name + "'" * order + f"({', '.join(map(to_text, arguments))})"
        case syntax.Term(name, arguments):
            return f"{name}({', '.join(map(to_text, arguments))})"
        case syntax.Vector(items):
            return f"[{', '.join(map(to_text, items))}]"
        case syntax.Negate(operand):
            text, level = f"-{_text(operand, _POWER)}", _SIGNED
        case syntax.Binary("^", left, right):
            text, level = f"{_text(left, _ATOM)}^{_text(right, _ATOM)}", _POWER
        case syntax.Binary("*" | "/" as operator, left, right):
            text, level = f"{_text(left, _PRODUCT)}{operator}{_text(right, _POWER)}", _PRODUCT
        case syntax.Binary(operator, left, right):
            text, level = f"{_text(left, _SUM)} {operator} {_text(right, _PRODUCT)}", _SUM
        case syntax.Compare(relation, left, right):
            text, level = f"{_text(left, _SUM)} {relation} {_text(right, _SUM)}", _COMPARISON
        case syntax.Not(operand):
            text, level = f"not {_text(operand, _SUM)}", _NOT
        case syntax.Connective(word, left, right):
            level = _CONNECTIVES[word]
            text = f"{_text(left, level + ('>' in word))} {word} {_text(right, level + (word != '=>'))}"
        case _:
            raise TypeError(f"not a node: {node!r}")
    return f"({text})" if level < least else text


def _number(number: syntax.Number) -> str:
    """With the digits that its unit asks for."""
    if number.unit is None:
        return str(number.value)
    places = len(str(number.unit.denominator)) - len(str(number.unit.numerator))
    sign, digits = "-" * (number.value < 0), str(abs(number.value) / number.unit)
    if places == 0:
        return sign + digits
    if 0 < places < len(digits) + 5:
        digits = digits.rjust(places + 1, "0")
        return f"{sign}{digits[:-places]}.{digits[-places:]}"
    return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{len(digits) - 1 - places:+d}"


def number_text(value: Fraction) -> str:
    """A decimal where that is exact, else a fraction."""
    places = next(
        (count for count in range(value.denominator.bit_length()) if 10**count % value.denominator == 0), None
    )
    return _number(syntax.Number(value, None if places is None else Fraction(1, 10**places)))
