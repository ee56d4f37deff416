"""Shrinks a box without losing a solution: intervals go up the graph, and each conjunct's sign is pushed back down."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf

import sympy

from dynaudit.numeric import intervals
from dynaudit.numeric.conditions import atoms, known_signs
from dynaudit.numeric.graph import Node
from dynaudit.numeric.intervals import INTERVALS, RIGHT, WHOLE, Interval, add, meet, multiply, negate, reciprocal
from dynaudit.numeric.program import Program
from dynaudit.symbolic.logic import Formula, Sign, truth

Box = list[Interval]
_INVERSES = {"exp": intervals.log, "log": intervals.exp, "tanh": intervals.atanh, "sinh": intervals.asinh}


class Contractor:
    def __init__(self, formula: Formula, symbols: Sequence[sympy.Symbol]) -> None:
        self.formula = formula
        self.program = Program([part.value for part in atoms(formula)], symbols, INTERVALS)
        self._wanted = [
            (self.program.slots[node], (-inf if -1 in signs else 0.0, inf if 1 in signs else 0.0))
            for node, signs in known_signs(formula).items()
        ]

    def contracted(self, box: Box) -> Box | None:
        """None if the box holds no solution."""
        values, slots = self.program.trace(box), self.program.slots

        def of_leaf(leaf: Formula) -> bool | None:
            possible = not isinstance(leaf, Sign) or leaf.signs & intervals.signs_in(values[slots[leaf.value]])
            return None if possible else False

        if truth(self.formula, of_leaf) is False:
            return None
        narrowed: set[int] = set()  # only these lie below a conjunct, and so are surely defined at a solution

        def narrow(slot: int, bound: Interval) -> bool:
            if bound[0] > values[slot][0] or bound[1] < values[slot][1]:
                values[slot] = meet(values[slot], bound)
                narrowed.add(slot)
            return bool(values[slot][0] <= values[slot][1])

        if not all(narrow(slot, bound) for slot, bound in self._wanted):
            return None
        for slot, _, first, second in reversed(self.program.steps):
            if slot not in narrowed:
                continue
            node, result = self.program.nodes[slot], values[slot]
            if node.operation in ("add", "multiply") and second is not None:
                for mine, other in ((first, second), (second, first)):
                    if not narrow(mine, _operand(node, result, values[other])):
                        return None
            elif not narrow(first, _argument(node, result, values[first])):
                return None
        box = box.copy()
        for slot, place in self.program.inputs:
            box[place] = values[slot]
        return box


def _operand(node: Node, result: Interval, other: Interval) -> Interval:
    if node.operation == "add":
        return add(result, negate(other))
    return WHOLE if result[0] <= 0 <= result[1] and other[0] <= 0 <= other[1] else multiply(result, reciprocal(other))


def _argument(node: Node, result: Interval, before: Interval) -> Interval:
    if node.operation in _INVERSES:
        return _INVERSES[node.operation](result)
    if node.operation not in ("abs", "power"):
        return WHOLE
    exponent = node.data if node.operation == "power" else Fraction(1)
    if exponent < 0:
        result, exponent = reciprocal(result), -exponent

    def root(part: Interval) -> Interval:
        return intervals.power(meet(part, RIGHT), 1 / exponent) if part[1] >= 0 else (inf, -inf)

    odd = node.operation == "power" and exponent.denominator == 1 and exponent.numerator % 2
    sides = [meet(root(result), before), meet(negate(root(negate(result) if odd else result)), before)]
    sides = [side for side in sides if side[0] <= side[1]]
    return (min(side[0] for side in sides), max(side[1] for side in sides)) if sides else (inf, -inf)
