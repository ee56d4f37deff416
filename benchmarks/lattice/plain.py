"""Plain numba kernels, written straight from the definitions. Tests compare with them, and benchmarks time them."""

from collections import namedtuple

import numba
import numpy as np

MOORE = np.array([(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy])
NEAREST = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
ANY = -1
Options = namedtuple(
    "Options",
    "skip running any_partner either refill census_after "
    "births_on_trees captor_breeds partner_fed newborns_act blocked_act",
)


def rule_table(reactions):
    """Rows (a, b, c, d), with ANY for the partner of a site rule, and their rates."""
    rows = [(*before, *after) if len(before) == 2 else (*before, ANY, *after, ANY) for before, after, _ in reactions]
    return np.array(rows), np.array([rate for _, _, rate in reactions])


def fastest_site(rules, rates):
    """Attempts a site in unit time, for a kernel that picks a site and then a neighbour."""
    states = range(rules.max() + 1)
    return max(rates[(rules[:, 0] == a) & np.isin(rules[:, 1], (ANY, b))].sum() for a in states for b in states)


@numba.njit
def seed(number):
    np.random.seed(number)


@numba.njit
def attempt(grid, steps, rules, rates, fastest, attempts):
    size = len(grid)
    for _ in range(attempts):
        x, y = np.random.randint(size), np.random.randint(size)
        step = np.random.randint(len(steps))
        u, v = (x + steps[step, 0]) % size, (y + steps[step, 1]) % size
        level = np.random.random() * fastest
        for rule in range(len(rules)):
            if rules[rule, 0] == grid[x, y] and (rules[rule, 1] == ANY or rules[rule, 1] == grid[u, v]):
                level -= rates[rule]
                if level < 0:
                    grid[x, y] = rules[rule, 2]
                    if rules[rule, 1] != ANY:
                        grid[u, v] = rules[rule, 3]
                    break


@numba.njit
def _beside(x, y, steps, step, size):
    return (x + steps[step, 0]) % size, (y + steps[step, 1]) % size


def forage(food, trees, steps, counters, reading):
    """`food[species, x, y]` holds the rations, prey first. Gives the last census and the number of animals picked."""
    options = Options(
        reading.empty_picks == "skip",
        reading.step_length == "running",
        reading.partner == "any",
        reading.hunting == "either",
        reading.meal == "refill",
        reading.census == "after",
        *(getattr(reading, name) for name in Options._fields[6:]),
    )
    first = {"random": ANY, "prey": 0, "predator": 1}[reading.shared_cell]
    return _forage(food, trees, steps, counters, options, first)


@numba.njit
def _count(food):
    found = 0
    for rations in food.flat:
        found += rations > 0
    return found


@numba.njit
def _forage(food, trees, steps, counters, options, first):
    k, k_min, k_of, offspring = counters
    size, updates, meal = len(trees), 0, k if options.refill else 1
    census = _count(food[0]), _count(food[1])
    for _ in range(steps):
        newborn = np.zeros_like(food)
        length = animals = _count(food)
        picks = 0
        while picks < (animals if options.running else length):
            x, y = np.random.randint(size), np.random.randint(size)
            if not (food[0, x, y] or food[1, x, y]):
                picks += not options.skip
                continue
            picks, updates = picks + 1, updates + 1
            who = 1 if food[1, x, y] else 0
            if food[0, x, y] and food[1, x, y]:
                who = np.random.randint(2) if first == ANY else first
            if newborn[who, x, y] and not options.newborns_act:
                continue
            u, v = _beside(x, y, NEAREST, np.random.randint(4), size)
            if not food[who, u, v]:
                food[who, u, v], food[who, x, y], newborn[who, u, v] = food[who, x, y], 0, 0
                x, y = u, v
            elif not options.blocked_act:
                continue
            if trees[x, y]:
                continue
            if food[0, x, y] and food[1, x, y]:
                if who == 1 or options.either:
                    food[0, x, y], food[1, x, y], animals = 0, min(k, food[1, x, y] + meal), animals - 1
                    who = 1 if options.captor_breeds and (options.newborns_act or not newborn[1, x, y]) else who
            elif who == 0:
                food[0, x, y] = min(k, food[0, x, y] + meal)
            if not food[who, x, y] or food[who, x, y] < k_min:
                continue
            partner, look = False, np.random.randint(4)
            for direction in range(4):
                u, v = _beside(x, y, NEAREST, direction, size)
                if (options.any_partner or direction == look) and food[who, u, v]:
                    partner |= food[who, u, v] >= k_min or not options.partner_fed
            for _ in range(offspring if partner else 0):
                u, v = _beside(x, y, MOORE, np.random.randint(8), size)
                if not food[who, u, v] and (options.births_on_trees or not trees[u, v]):
                    food[who, u, v], newborn[who, u, v], animals = k_of, 1, animals + 1
        census = _count(food[0]), _count(food[1])
        for place in np.ndindex(food.shape):
            food[place] -= food[place] > 0
        if options.census_after:
            census = _count(food[0]), _count(food[1])
    return census, updates
