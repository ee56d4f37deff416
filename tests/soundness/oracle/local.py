"""What holds at one equilibrium, from its eigenvalues and the textbook formulas for normal forms."""

import itertools
import math
from functools import cached_property

import numpy as np
import sympy

from .arithmetic import STEP, Symbolic, Unsure, mp


def spectral_term(name, signs, rotating):
    """`signs` is the set of signs of the real parts; `rotating`, whether there is a complex pair."""
    one_sign = signs in ({-1}, {1})
    return {
        "stable": signs == {-1},
        "unstable": 1 in signs,
        "hyperbolic": 0 not in signs,
        "saddle": signs == {-1, 1},
        "node": one_sign and not rotating,
        "focus": one_sign and rotating,
    }[name]


def characteristic(rows):
    """1, a_1, ..., a_n by the Faddeev-LeVerrier recurrence, in any arithmetic."""
    matrix = np.array(rows, dtype=object)
    power, coefficients = matrix, [1]
    for k in range(1, len(rows) + 1):
        coefficients.append(-sum(power.diagonal()) / k)
        power = matrix @ (power + np.diag(np.array([coefficients[-1]] * len(rows), dtype=object)))
    return coefficients


def hurwitz_minor(coefficients, order):
    def entry(row, column):
        k = 2 * column - row + 1
        return coefficients[k] if 0 <= k < len(coefficients) else 0

    def expand(row, columns):
        entries = [(k, entry(row, column)) for k, column in enumerate(columns)]
        terms = ((-1) ** k * e * expand(row + 1, columns[:k] + columns[k + 1 :]) for k, e in entries)
        return sum(terms) if columns else 1

    return expand(0, tuple(range(order)))


class Equilibrium:
    def __init__(self, system, parameters, point, sign):
        self.system, self.parameters, self.point, self.sign = system, parameters, point, sign
        self.size = len(point)

    @cached_property
    def jacobian(self):
        return self.system.jacobian(self.parameters, self.point)

    @cached_property
    def coefficients(self):
        return characteristic(self.jacobian.tolist())

    @cached_property
    def eigenvalues(self):
        rough = np.linalg.eigvals(np.array(self.jacobian.tolist(), dtype=float))
        gaps = [*abs(rough.real), *(abs(a - b) for a, b in itertools.combinations(rough, 2))]
        if min(gaps) > 1e-2 * max(1e-3, float(mp.norm(self.jacobian))):
            return [mp.mpc(value) for value in rough.tolist()]
        try:
            return [self.jacobian[0]] if self.size == 1 else mp.eig(self.jacobian, right=False)
        except RuntimeError:
            raise Unsure from None

    @cached_property
    def critical(self):
        return sorted((value for value in self.eigenvalues if not self.sign(mp.re(value))), key=mp.im)

    def spectral(self, name):
        signs = {self.sign(mp.re(value)) for value in self.eigenvalues}
        return spectral_term(name, signs, any(self.sign(mp.im(value)) for value in self.eigenvalues))

    def form(self, *vectors, parameter=None):
        """A multilinear derivative of the field, by central differences; once more by `parameter` if given."""
        total, step = mp.zeros(self.size, 1), mp.mpf(10) ** -22
        order = len(vectors) + bool(parameter)
        for signs in itertools.product((1, -1), repeat=order):
            point = sum((s * step * vector for s, vector in zip(signs, vectors, strict=False)), self.point)
            moved = {parameter: self.parameters[parameter] + signs[-1] * step} if parameter else {}
            total += math.prod(signs) * self.system.field(self.parameters | moved, point)
        return total / (2 * step) ** order

    def velocity(self, parameter):
        """How the equilibrium moves with the parameter."""
        if not self.sign(self.coefficients[-1]):
            raise Unsure
        return -mp.lu_solve(self.jacobian, self.form(parameter=parameter))

    def eigenvectors(self, value):
        """Right and left, by inverse iteration. Real for a real eigenvalue; their product is 1 if it is simple."""
        inverse = (self.jacobian - (value + STEP) * mp.eye(self.size)) ** -1
        seed = mp.matrix([mp.sqrt(k + 2) + mp.pi**-k for k in range(self.size)])
        right, left = inverse * (inverse * seed), seed.T * inverse * inverse
        right /= mp.norm(right)
        return right, left / (left * right)[0]

    def has_pair(self):
        return len(self.critical) == 2 and self.sign(mp.im(self.critical[1])) > 0

    def hopf(self, parameter):
        if not self.has_pair():
            return False
        right, left = self.eigenvectors(self.critical[1])
        change = self.form(right, parameter=parameter) + self.form(right, self.velocity(parameter))
        return bool(self.sign(mp.re((left * change)[0])))

    def criticality(self):
        """The sign of the first Lyapunov coefficient, or 0 without a pair."""
        if not self.has_pair():
            return 0
        q, p = self.eigenvectors(self.critical[1])
        bar = q.conjugate()
        mean = mp.lu_solve(self.jacobian, self.form(q, bar))
        harmonic = mp.lu_solve(2 * self.critical[1] * mp.eye(self.size) - self.jacobian, self.form(q, q))
        return self.sign(mp.re((p * (self.form(q, q, bar) - 2 * self.form(q, mean) + self.form(bar, harmonic)))[0]))

    def supercritical(self):
        return self.criticality() < 0

    def subcritical(self):
        return self.criticality() > 0

    def sotomayor(self, parameter):
        """Which of w f_p, w Df_p v and w D^2f(v, v) are nonzero; none without a simple zero eigenvalue."""
        if len(self.critical) != 1:
            return False, False, False
        v, w = self.eigenvectors(0)
        forms = self.form(parameter=parameter), self.form(v, parameter=parameter), self.form(v, v)
        return [bool(self.sign((w * form)[0])) for form in forms]

    def fold(self, parameter):
        pushed, _, curved = self.sotomayor(parameter)
        return pushed and curved

    def transcritical(self, parameter):
        pushed, crossing, curved = self.sotomayor(parameter)
        return not pushed and crossing and curved

    def bogdanov_takens(self):
        if len(self.critical) != 2 or self.has_pair():
            return False
        if self.size != 2:
            raise Unsure
        if not self.sign(mp.norm(self.jacobian)):
            return False
        q1 = max((mp.eye(2)[:, k] for k in range(2)), key=lambda vector: mp.norm(self.jacobian * vector))
        q0 = self.jacobian * q1
        dual = mp.matrix([list(q0), list(q1)]).T ** -1
        square, mixed = dual * self.form(q0, q0), dual * self.form(q0, q1)
        return bool(self.sign(square[1]) and self.sign(square[0] + mixed[1]))

    def r0(self, infected):
        system = self.system
        symbols = {name: sympy.Dummy(positive=True) for name in [*system.domains, *system.states]}
        ill = {symbols[state] for state in infected}
        well = {symbols[state] for state in system.states} - ill
        names = system.names(self.parameters, self.point)
        at = {symbols[name]: sympy.Float(str(value), mp.dps) for name, value in names.items()}
        births, full = mp.zeros(len(infected)), mp.zeros(len(infected))
        for i, row in enumerate(infected):
            terms = sympy.Add.make_args(sympy.expand(Symbolic().value(system.equations[row], symbols)))
            new = sympy.Add(*(t for t in terms if t.is_positive and t.has(*ill) and (not well or t.has(*well))))
            for j, column in enumerate(infected):
                births[i, j] = mp.mpf(str(new.diff(symbols[column]).xreplace(at).evalf(mp.dps)))
                full[i, j] = self.jacobian[system.states.index(row), system.states.index(column)]
        generations = births * (births - full) ** -1
        return max(map(abs, mp.eig(generations, right=False) if len(infected) > 1 else generations))
