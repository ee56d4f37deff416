"""The textbook conditions for each term, which both scripts are given for nothing."""

import sympy
from soundness.oracle.arithmetic import Symbolic
from soundness.oracle.local import hurwitz_minor
from soundness.oracle.notation import COMPARISONS, LOCAL, TERMS, last_digit, walk

ANY_SIZE = {"equilibrium", "exists", "count", "diff", "stable", "hopf", "trace", "det", "coefficient", "hurwitz"}
PLANAR = {"unstable", "hyperbolic", "saddle", "node", "focus"}


def in_scope(statement):
    """Claims that come down to signs of Jacobian polynomials. The others need theory that neither tool has."""
    terms = {node[0] for node in walk(("and", statement.given, statement.claim))} & TERMS
    return terms <= ANY_SIZE | (PLANAR if len(statement.system.states) == 2 else set())


class Conditions(Symbolic):
    """A subclass supplies the logic: `sign`, `every`, `some`, `negation` and `at_least`."""

    def __init__(self, statement):
        self.statement, self.system = statement, statement.system
        kinds = {"parameters": {"positive": True}, "nonnegative": {"nonnegative": True}, "real": {"real": True}}
        self.symbols = {name: sympy.Symbol(name, **kinds[domain]) for name, domain in self.system.domains.items()}
        self.values = {self.symbols[name]: sympy.Rational(value) for name, value in statement.values.items()}
        self.states = [sympy.Symbol(name, real=True) for name in self.system.states]
        names = self.system.names(self.symbols, self.states)
        self.field = sympy.Matrix([self.value(tree, names) for tree in self.system.equations.values()])
        self.jacobian = self.field.jacobian(self.states)

    def place(self, name, names):
        formulas = self.system.points.get(name)
        return [self.value(tree, names) for tree in formulas] if formulas else names["member", name]

    def at(self, expression, point):
        return expression.xreplace(dict(zip(self.states, point, strict=True)))

    def coefficients(self):
        entries = sympy.Matrix(self.jacobian).applyfunc(lambda entry: entry if entry.is_Atom else sympy.Dummy())
        back = dict(zip(entries, self.jacobian, strict=True))
        return [coefficient.xreplace(back) for coefficient in entries.charpoly().all_coeffs()]

    def total(self, expression, parameter):
        """The derivative along the branch, times the Jacobian's determinant."""
        motion = -self.jacobian.adjugate("berkowitz") * self.field.diff(parameter)
        gradient = sympy.Matrix([expression]).jacobian(self.states)
        return expression.diff(parameter) * self.jacobian.det("berkowitz") + (gradient * motion)[0]

    def at_rest(self, point):
        return self.every([self.sign("=", self.at(rate, point)) for rate in self.field])

    def holds(self, tree, names):
        """A claim, with the equilibria that it takes for granted."""
        points = {node[1][1] for node in walk(tree) if node[0] in LOCAL} & set(self.system.points)
        return self.every([self.value(tree, names), *(self.at_rest(self.place(name, names)) for name in points)])

    def other(self, tree, names):
        head, arguments = tree[0], tree[1:]
        if head in ("and", "or", "not", "=>", "<=>"):
            a, *rest = [self.value(child, names) for child in arguments]
            if head in ("and", "or", "not"):
                return self.negation(a) if head == "not" else (self.every if head == "and" else self.some)([a, *rest])
            forward = self.some([self.negation(a), rest[0]])
            return forward if head == "=>" else self.every([forward, self.some([a, self.negation(rest[0])])])
        if head == "exists":
            return self.at_least(1, tree, names)
        if head in COMPARISONS and arguments[0][0] == "count":
            k = int(arguments[1][1])
            reached, passed = (self.at_least(n, arguments[0], names) for n in (k, k + 1))
            exactly = self.every([reached, self.negation(passed)])
            positive = {">=": reached, ">": passed, "=": exactly}
            opposite = {"<": ">=", "<=": ">", "!=": "="}
            return positive[head] if head in positive else self.negation(positive[opposite[head]])
        if head in COMPARISONS or head == "~":
            gap = self.value(arguments[0], names) - self.value(arguments[1], names)
            if head != "~":
                return self.sign(head, gap)
            unit = sympy.Rational(last_digit(arguments[1][1]))
            return self.every([self.sign("<=", gap - unit), self.sign(">=", gap + unit)])
        if head == "at":
            quantity = self.system.definitions.get(tree[2], ("name", tree[2]))
            return self.value(quantity, self.system.names(self.symbols, self.place(tree[1], names)))
        if head == "diff":
            return self.slope(arguments[0], self.symbols[arguments[1][1]], names)
        if head in TERMS:
            return self.local(head, self.place(arguments[0][1], names), [item[1] for item in arguments[1:]])
        return super().other(tree, names)

    def slope(self, tree, parameter, names):
        families = [node[1] for node in walk(tree) if node[0] == "at" and node[1] in self.system.families]
        if not families:
            return self.value(tree, names).diff(parameter)
        expression = self.value(tree, names | {("member", families[0]): self.states})
        return self.at(self.total(expression, parameter) / self.jacobian.det("berkowitz"), names["member", families[0]])

    def local(self, head, point, arguments):
        if head == "equilibrium":
            return self.at_rest(point)
        a = self.coefficients()
        size = len(a) - 1

        def signs(*pairs):
            return self.every([self.sign(relation, self.at(sympy.S(e), point)) for relation, e in pairs])

        if head in ("trace", "det", "coefficient", "hurwitz"):
            k = int(arguments[0]) if arguments else 0
            numbers = {"trace": -a[1], "det": (-1) ** size * a[-1], "coefficient": a[k]}
            return self.at(numbers[head] if head in numbers else hurwitz_minor(a, k), point)
        if head == "stable":  # Lienard and Chipart's form, which is the cheaper
            return signs(*((">", c) for c in a[1:]), *((">", hurwitz_minor(a, k)) for k in range(size - 1, 1, -2)))
        if head == "hopf":  # Liu's criterion
            last = hurwitz_minor(a, size - 1)
            lower = [(">", hurwitz_minor(a, k)) for k in range(1, size - 1)]
            return signs((">", a[-1]), *lower, ("=", last), ("!=", self.total(last, self.symbols[arguments[0]])))
        saddle, discriminant = signs(("<", a[2])), a[1] ** 2 - 4 * a[2]
        if head in ("node", "focus"):
            return signs((">", a[2]), ("!=", a[1]), (">=" if head == "node" else "<", discriminant))
        others = {"saddle": [], "unstable": [signs(("<", a[1]))], "hyperbolic": [signs((">", a[2]), ("!=", a[1]))]}
        return self.some([saddle, *others[head]])
