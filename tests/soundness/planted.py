"""Spectra and normal forms with known coefficients, hidden by a random linear change of variables."""

from fractions import Fraction

import sympy

from .cases import Case, equations, verdict
from .oracle.local import spectral_term
from .oracle.notation import SPECTRAL

m, c = sympy.symbols("m c")


def hidden(field, coordinates, rng, moving=False):
    """The model in mixed coordinates, with its origin at the point O, which may move with m. P is O as a family."""
    size = len(field)
    change = sympy.eye(size)
    for _ in range(size + 1 if size > 1 else 0):
        i, j = rng.sample(range(size), 2)
        change[i, :] += rng.choice((-2, -1, 1, 1)) * change[j, :]
    states = sympy.Matrix(sympy.symbols(f"x1:{size + 1}"))
    origin = sympy.Matrix([rng.randint(0, 2) + moving * rng.randint(-1, 1) * m for _ in field])
    old = dict(zip(coordinates, change * (states - origin), strict=True))
    rates = change.inv() * sympy.Matrix(field).xreplace(old)
    point = {str(state): str(value) for state, value in zip(states, origin, strict=True)}
    return {
        "equations": equations({str(s): str(rate).replace("**", "^") for s, rate in zip(states, rates, strict=True)}),
        "real": "m c",
        "equilibria": {"O": point, "P": " and ".join(f"{state} = {value}" for state, value in point.items())},
    }


def spectrum_cases(rng):
    """Real parts are whole numbers, some shifted by m, so that each term is constant between whole values of m."""
    size, blocks, parts = rng.randint(2, 5), [], []
    while (room := size - sum(block.rows for block in blocks)) > 0:
        part = rng.choice((-2, -1, -1, -1, 0, 1)) + rng.choice((0, 0, 1, -1)) * m
        if parts and rng.random() < 0.35:
            part = rng.choice((1, 1, -1)) * parts[-1][0]
        rotation = rng.choice((0, 0, 1, 1, 2)) if room > 1 else 0
        block = sympy.Matrix([[part, -rotation], [1, part]] if rotation else [[part]])
        if 2 * block.rows <= room and rng.random() < 0.25:  # a Jordan block
            block = sympy.Matrix(sympy.BlockMatrix([[block, sympy.eye(block.rows)], [0 * block, block]]))
        blocks.append(block)
        parts.append((part, rotation))
    coordinates = sympy.symbols(f"u:{size}")
    field = sympy.diag(*blocks) * sympy.Matrix(coordinates)
    field[0] += rng.choice((0, 1)) * coordinates[0] * coordinates[-1]
    model = hidden(list(field), coordinates, rng)

    def holds(term, value):
        signs = {int(sympy.sign(part.subs(m, value))) for part, _ in parts}
        return spectral_term(term, signs, any(rotation for _, rotation in parts))

    cells = {f"m = {k}": k for k in range(-2, 3)} | {"m < -2": -3, "m > 2": 3}
    cells |= {f"{k} < m < {k + 1}": k + sympy.Rational(1, 2) for k in range(-2, 2)}
    cases = []
    for term in rng.sample(sorted(SPECTRAL), 3):
        name, value, flipped = rng.choice("OOP"), rng.randint(-2, 2), rng.choice([None] * 8 + list(cells))
        cases.append(Case(model, f"{term}({name})", values={"m": value}, expected=verdict(holds(term, value))))
        where = " or ".join(cell for cell, at in cells.items() if holds(term, at) != (cell == flipped)) or "m != m"
        marginal = flipped is not None and "=" in flipped
        cases.append(Case(model, f"{term}({name}) <=> {where}", expected=verdict(not flipped), marginal=marginal))
    return cases


def with_fast_states(field, coordinates, rng, source):
    """Add states w' = rate w + source. Gives the first of them and its rate, and whether none is critical."""
    rates = [rng.choice((-1, -2, -1, 3, 1, 0)) for _ in range(rng.randint(max(0, 2 - len(field)), 2))]
    extra = sympy.symbols(f"w:{len(rates)}")
    field += [rate * w + source for rate, w in zip(rates, extra, strict=True)]
    coordinates += extra
    return (extra[0], rates[0], all(rates)) if rates else (0, 0, True)


def hopf_cases(rng):
    u, v = sympy.symbols("u v")
    growth, omega = rng.choice((m, m, -m, 2 * m + m**2, m**2, m**3)), rng.randint(1, 3)
    f20, f11, f02, g20, g11, g02, twist, coupling = (rng.choice((0, 0, 1, -1, 2)) for _ in range(8))
    r2, coordinates = u**2 + v**2, [u, v]
    field = [
        growth * u - omega * v + f20 * u**2 + f11 * u * v + f02 * v**2 + (c * u - twist * v) * r2,
        omega * u + growth * v + g20 * u**2 + g11 * u * v + g02 * v**2 + (twist * u + c * v) * r2,
    ]
    w, rate, simple = with_fast_states(field, coordinates, rng, r2)
    field[0] += coupling * u * w
    field[1] += coupling * v * w
    # The planar formula for the cubic coefficient, plus the centre manifold w = -r2/rate. It vanishes at c = zero.
    quadratic = Fraction(f11 * (f20 + f02) - g11 * (g20 + g02) - 2 * f20 * g20 + 2 * f02 * g02, 8 * omega)
    zero = (Fraction(coupling, rate) if rate else 0) - quadratic
    model, name = hidden(field, coordinates, rng, moving=rng.random() < 0.5), rng.choice("OOP")
    crosses, offset = growth.diff(m).subs(m, 0) != 0, rng.choice((0, 1, -1, Fraction(1, 10**9), Fraction(-1, 10**9)))
    term, side = rng.choice((("supercritical", "<"), ("subcritical", ">")))
    on_side = offset != 0 and (offset < 0) == (side == "<")
    return [
        Case(model, f"hopf({name}, m)", values={"m": 0}, expected=verdict(simple and crosses)),
        Case(model, f"hopf({name}, m)", "-1 < m < 1", some=True, expected=verdict(simple and crosses)),
        Case(model, f"{term}({name})", values={"m": 0, "c": zero + offset}, expected=verdict(simple and on_side)),
        Case(model, f"{term}({name}) <=> c {side} {zero + offset}", "m = 0", expected=verdict(simple and not offset)),
    ]


def zero_eigenvalue_cases(rng):
    u = sympy.Symbol("u")
    push, crossing, mixed, zero = (rng.choice((0, 0, 1, -2)) for _ in range(4))
    field, coordinates = [push * m + crossing * m * u + (c - zero) * u**2 + rng.choice((0, 1)) * u**3], [u]
    w, _, simple = with_fast_states(field, coordinates, rng, u**2)
    field[0] += mixed * u * w + rng.choice((0, 1)) * w**2
    model, name, offset = hidden(field, coordinates, rng), rng.choice("OOP"), rng.choice((0, 1, Fraction(1, 10**9)))
    cases = []
    for term, truth in (("fold", simple and push), ("transcritical", simple and crossing and not push)):
        values = {"m": 0, "c": zero + offset}
        cases.append(Case(model, f"{term}({name}, m)", values=values, expected=verdict(truth and offset)))
        cases.append(Case(model, f"{term}({name}, m) <=> c != {zero}", "m = 0", expected=verdict(truth)))
    return cases


def takens_cases(rng):
    u, v = sympy.symbols("u v")
    a20, a11, b02, b20, jordan = (*(rng.randint(-1, 2) for _ in range(4)), rng.choice((1, 1, 1, 1, 0)))
    field = [jordan * v + a20 * u**2 + a11 * u * v, m * u + b20 * u**2 + c * u * v + b02 * v**2]
    coordinates = [u, v]
    w, _, simple = with_fast_states(field, coordinates, rng, u**2 + u * v)
    field[1] += rng.choice((0, 1)) * u * w
    model, claim = hidden(field, coordinates, rng), f"bogdanov_takens({rng.choice('OOP')})"
    possible, offset = simple and jordan and b20, rng.choice((0, 1, Fraction(-1, 10**9)))
    return [
        Case(model, claim, values={"m": 0, "c": offset - 2 * a20}, expected=verdict(possible and offset)),
        Case(model, f"{claim} <=> m = 0 and c != {-2 * a20}", expected=verdict(possible)),
        Case(model, claim, some=True, expected=verdict(possible)),
    ]
