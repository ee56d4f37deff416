"""The steps of the forager model. Outcomes are random, so the kernel computes with them and seldom branches."""

from typing import NamedTuple

import numpy as np

from dynaudit.lattice.kernels.primitives import GOLDEN, HALF, Array, Word, draw, inlined, kernel, mix, scale, u32, u64

PREY, PREDATOR, TREE, BORDER = (u64(place) for place in range(4))
CELL = u64(4)
"""A cell is four bytes: the two animals' rations (0 for no animal), whether it has a tree, and 8 times its border."""
NEWBORN = u64(128)
"""Marks, beside its rations, an animal that must wait for the next step."""
RATIONS = u64(127)
ZERO, ONE = u64(0), u64(1)
BATCH = u64(256)
"""Picks are drawn ahead, each as a cell's number in the high half of a word and random bits in the low half."""
USUAL_LITTER = 4
"""So many offspring are placed in straight-line code, from the pick's own bits."""


class Habits(NamedTuple):
    """The parameters and the reading, as numbers. A flag is 0 or 1."""

    k: Word
    k_min: Word
    newborn: Word
    """The byte of a newborn."""
    offspring: Word
    meal: Word
    empty_picks_count: Word
    running_length: Word
    any_partner: Word
    either_hunts: Word
    captor_breeds: Word
    barren_trees: Word
    partner_needs: Word
    blocked_act: Word
    census_before: Word
    coin: Word
    favoured: Word
    """On a shared cell the species (random bit & coin) | favoured acts."""


@inlined
def _has_partner(cells: Array, offsets: Array, habits: Habits, animal: Word, border: Word, direction: Word) -> Word:
    """Directions 0 to 3 lead to the nearest neighbours, and 4 to 7 to the diagonal ones."""
    if not habits.any_partner:
        return u64((cells[animal + offsets[border + direction]] & RATIONS) >= habits.partner_needs)
    # Adding this carries into the top bit exactly where a neighbour has rations enough.
    found, boost = ZERO, NEWBORN - habits.partner_needs
    for look in range(u64(4)):
        found |= (cells[animal + offsets[border + look]] & RATIONS) + boost
    return found >> u64(7)


@inlined
def _place(cells: Array, habits: Habits, target: Word, species: Word) -> Word:
    there = u64(cells[target + species])
    room = ((there | (cells[target + TREE] & habits.barren_trees)) - ONE) >> u64(63)
    cells[target + species] = there | room * habits.newborn
    return room


@inlined
def _breed(cells: Array, offsets: Array, habits: Habits, cell: Word, species: Word, bits: Word, stream: Array) -> Word:
    border, born, left = u64(cells[cell + BORDER]), ZERO, habits.offspring
    if left >= u64(USUAL_LITTER):
        for child in range(USUAL_LITTER):
            born += _place(cells, habits, cell + offsets[border + ((bits >> u64(3 * child)) & u64(7))], species)
        left -= u64(USUAL_LITTER)
    while left:
        born += _place(cells, habits, cell + offsets[border + (draw(stream) & u64(7))], species)
        left -= ONE
    return born


@inlined
def _act(cells: Array, offsets: Array, habits: Habits, cell: Word, bits: Word, stream: Array) -> Word:
    """One animal moves, eats and breeds. Gives the change in the number of animals, modulo 2^64."""
    prey, predator = u64(cells[cell + PREY]), u64(cells[cell + PREDATOR])
    species = u64(predator != 0) & (u64(prey == 0) | (bits & habits.coin) | habits.favoured)
    food = u64(cells[cell + species])
    if food & NEWBORN:
        return ZERO
    step = offsets[u64(cells[cell + BORDER]) + ((bits >> ONE) & u64(3))]
    free = u64(cells[cell + step + species] == 0)
    cells[cell + species] = 0
    cell += step & (ZERO - free)
    acts = (free | habits.blocked_act) & (cells[cell + TREE] ^ ONE)
    other = u64(cells[cell + (species ^ ONE)])
    met = acts & u64(other != 0)
    if habits.either_hunts & met & (species ^ ONE):
        if not habits.captor_breeds or other & NEWBORN:
            cells[cell + PREDATOR] = min((other & RATIONS) + habits.meal, habits.k) | (other & NEWBORN)
            return ZERO - ONE
        species, food, other = PREDATOR, other, food
    caught, fed = met & species, acts & (met ^ species ^ ONE)
    food = min(food + fed * habits.meal, habits.k)
    cells[cell + species] = food
    cells[cell + (species ^ ONE)] = other & (caught - ONE)
    partner = _has_partner(cells, offsets, habits, cell + species, u64(cells[cell + BORDER]), (bits >> u64(3)) & u64(3))
    if acts & u64(food >= habits.k_min) & partner:
        return _breed(cells, offsets, habits, cell, species, bits >> u64(5), stream) - caught
    return ZERO - caught


@kernel
def _draw_picks(sites: Word, picks: Array, stream: Array) -> None:
    counter = draw(stream)
    for k in range(BATCH):
        word = mix(counter + GOLDEN * k)
        picks[k] = scale(word, sites) << HALF | u32(word)


@kernel
def _count(cells: Array, counts: Array) -> Word:
    prey, predators = u32(0), u32(0)
    for cell in range(u64(cells.size) // CELL):
        prey = u32(prey + u32(cells[cell * CELL + PREY] != 0))
        predators = u32(predators + u32(cells[cell * CELL + PREDATOR] != 0))
    counts[PREY], counts[PREDATOR] = prey, predators
    return u64(prey) + u64(predators)


@kernel
def _hunger(cells: Array) -> None:
    for place in range(u64(cells.size)):
        rations = np.uint8(cells[place] & RATIONS)
        cells[place] = cells[place] if np.uint8(place) & 2 else np.uint8(rations - (rations != 0))


@kernel
def _step(cells: Array, offsets: Array, habits: Habits, animals: Word, batch: Array, stream: Array) -> Word:
    picks, length, k, updates = ZERO, animals, BATCH, ZERO
    while picks < length:
        if k == BATCH:
            _draw_picks(u64(cells.size) // CELL, batch, stream)
            k = ZERO
        word, k = batch[k], k + ONE
        cell = (word >> HALF) * CELL
        if (cells[cell + PREY] | cells[cell + PREDATOR]) == 0:
            picks += habits.empty_picks_count
            continue
        animals += _act(cells, offsets, habits, cell, word, stream)
        picks, updates = picks + ONE, updates + ONE
        length = animals if habits.running_length else length
    return updates


@kernel
def forage(
    cells: Array, offsets: Array, habits: Habits, steps: int, counts: Array, batch: Array, stream: Array
) -> Word:
    """Leaves the census of the last step in `counts`, and gives the number of animals that were picked."""
    animals, updates = _count(cells, counts), ZERO
    for _ in range(steps):
        updates += _step(cells, offsets, habits, animals, batch, stream)
        if habits.census_before:
            _count(cells, counts)
        before = (counts[PREY], counts[PREDATOR])
        _hunger(cells)
        animals = _count(cells, counts)
        if habits.census_before:
            counts[PREY], counts[PREDATOR] = before
    return updates
