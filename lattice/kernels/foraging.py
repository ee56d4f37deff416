"""The steps of the forager model. Outcomes are random, so the kernel computes with them and seldom branches.

A cell is one 32-bit word of four bytes: the rations of its prey and of its predator (0 for no animal), whether it
has a tree, and 8 times its border. A species is named by the place of its byte.
"""

from typing import NamedTuple

from dynaudit.lattice.kernels.primitives import GOLDEN, HALF, Array, Word, draw, inlined, kernel, mix, scale, u32, u64

PREY, PREDATOR, TREE, BORDER = (u64(8 * place) for place in range(4))
ZERO, ONE, BYTE = u64(0), u64(1), u64(0xFF)
ANIMALS, BOTH = u64(0xFFFF), u64(0x101)
RATIONS = u64(127)
NEWBORN = u64(128)
"""Marks, beside its rations, an animal that must wait for the next step."""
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
    """On a shared cell the predator acts if (random bit & coin) | favoured."""


@inlined
def _has_partner(
    cells: Array, offsets: Array, habits: Habits, cell: Word, border: Word, species: Word, bits: Word
) -> Word:
    """Directions 0 to 3 lead to the nearest neighbours, and 4 to 7 to the diagonal ones."""
    # Adding this carries into a byte's top bit exactly where the animal has rations enough.
    boost, found = (NEWBORN - habits.partner_needs) * BOTH, ZERO
    if habits.any_partner:
        for direction in range(u64(4)):
            found |= (cells[cell + offsets[border + direction]] & RATIONS * BOTH) + boost
    else:
        found = (cells[cell + offsets[border + (bits & u64(3))]] & RATIONS * BOTH) + boost
    return found >> species >> u64(7) & ONE


@inlined
def _place(cells: Array, cell: Word, obstacles: Word, young: Word) -> Word:
    there = u64(cells[cell])
    room = ((there & obstacles) - ONE) >> u64(63)
    cells[cell] = there | young & (ZERO - room)
    return room


@inlined
def _breed(
    cells: Array, offsets: Array, habits: Habits, cell: Word, border: Word, species: Word, bits: Word, stream: Array
) -> Word:
    obstacles, young = BYTE << species | habits.barren_trees << TREE, habits.newborn << species
    born, left = ZERO, habits.offspring
    if left >= u64(USUAL_LITTER):
        for child in range(USUAL_LITTER):
            born += _place(cells, cell + offsets[border + (bits >> u64(3 * child) & u64(7))], obstacles, young)
        left -= u64(USUAL_LITTER)
    while left:
        born += _place(cells, cell + offsets[border + (draw(stream) & u64(7))], obstacles, young)
        left -= ONE
    return born


@inlined
def _act(cells: Array, offsets: Array, habits: Habits, cell: Word, bits: Word, stream: Array) -> Word:
    """One animal moves, eats and breeds. Gives the change in the number of animals, modulo 2^64."""
    here = u64(cells[cell])
    target = cell + offsets[(here >> BORDER) + (bits >> ONE & u64(3))]
    there = u64(cells[target])
    hunter = u64(here & BYTE << PREDATOR != 0) & (u64(here & BYTE == 0) | bits & habits.coin | habits.favoured)
    species = hunter * PREDATOR
    food = here >> species & BYTE
    if food & NEWBORN:
        return ZERO
    free, vacated = there & BYTE << species == 0, here & ~(BYTE << species)
    cells[cell] = vacated
    cell, ground = (target, there) if free else (cell, vacated)
    acts = (u64(free) | habits.blocked_act) & ~(ground >> TREE) & ONE
    met = acts & u64(ground & ANIMALS != 0)
    if habits.either_hunts & met & ~hunter:
        hunter, species, food, ground = ONE, PREDATOR, ground >> PREDATOR & BYTE, ground & ~ANIMALS
        if food & NEWBORN or not habits.captor_breeds:
            cells[cell] = ground | (min((food & RATIONS) + habits.meal, habits.k) | food & NEWBORN) << PREDATOR
            return ZERO - ONE
    caught, fed = met & hunter, acts & ~(met ^ hunter)
    food, border = min(food + fed * habits.meal, habits.k), ground >> BORDER
    cells[cell] = ground & ~(caught * BYTE) | food << species
    partner = _has_partner(cells, offsets, habits, cell, border, species, bits >> u64(3))
    if acts & u64(food >= habits.k_min) & partner:
        return _breed(cells, offsets, habits, cell, border, species, bits >> u64(5), stream) - caught
    return ZERO - caught


@kernel
def _draw_picks(sites: Word, picks: Array, stream: Array) -> None:
    counter = draw(stream)
    for k in range(BATCH):
        word = mix(counter + GOLDEN * k)
        picks[k] = scale(word, sites) << HALF | u32(word)


@kernel
def _census(cells: Array) -> tuple[Word, Word]:
    prey, predators = u32(0), u32(0)
    for cell in range(u64(cells.size)):
        prey = u32(prey + u32(cells[cell] & BYTE != 0))
        predators = u32(predators + u32(cells[cell] & BYTE << PREDATOR != 0))
    return u64(prey), u64(predators)


@kernel
def _hunger(cells: Array) -> None:
    for cell in range(u64(cells.size)):
        word = cells[cell] & ~(NEWBORN * BOTH)
        cells[cell] = word - (((word & ANIMALS) + RATIONS * BOTH) >> u64(7) & BOTH)


@kernel
def _step(cells: Array, offsets: Array, habits: Habits, animals: Word, batch: Array, stream: Array) -> Word:
    picks, length, k, updates = ZERO, animals, BATCH, ZERO
    while picks < length:
        if k == BATCH:
            _draw_picks(u64(cells.size), batch, stream)
            k = ZERO
        word, k = batch[k], k + ONE
        if cells[word >> HALF] & ANIMALS == 0:
            picks += habits.empty_picks_count
            continue
        animals += _act(cells, offsets, habits, word >> HALF, word, stream)
        picks, updates = picks + ONE, updates + ONE
        length = animals if habits.running_length else length
    return updates


@kernel
def forage(
    cells: Array, offsets: Array, habits: Habits, steps: int, counts: Array, batch: Array, stream: Array
) -> Word:
    """Leaves the census of the last step in `counts`, and gives the number of animals that were picked."""
    updates = ZERO
    for _ in range(steps):
        prey, predators = _census(cells)
        updates += _step(cells, offsets, habits, prey + predators, batch, stream)
        if habits.census_before:
            counts[0], counts[1] = _census(cells)
        _hunger(cells)
    if not habits.census_before:
        counts[0], counts[1] = _census(cells)
    return updates
