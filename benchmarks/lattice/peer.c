/* Random sequential updates on a square lattice with Moore neighbours, as one would tune them in C: an inline
   generator, one draw an attempt, no division and no branch. The rates are rounded to `table`'s 256 slots. */
#include <stdint.h>

static const int DX[8] = {-1, -1, -1, 0, 0, 1, 1, 1}, DY[8] = {-1, 0, 1, -1, 1, -1, 0, 1};

/* wrap[i + 1] is i modulo size; table[slot][a][b] holds the new states of site and neighbour, for four states. */
void attempt(uint8_t *restrict grid, uint64_t size, const uint32_t *restrict wrap, const uint8_t (*restrict table)[4][4][2],
             int64_t attempts, uint64_t state) {
    for (int64_t done = 0; done < attempts; done++) {
        state += 0xa0761d6478bd642full;
        __uint128_t product = (__uint128_t)state * (state ^ 0xe7037ed1a0b428dbull);
        uint64_t word = (uint64_t)product ^ (uint64_t)(product >> 64);
        uint64_t y = (word >> 38) * size >> 26, x = (word >> 12 & 0x3ffffff) * size >> 26, step = word >> 8 & 7;
        uint8_t *site = grid + y * size + x;
        uint8_t *neighbour = grid + wrap[y + 1 + DY[step]] * size + wrap[x + 1 + DX[step]];
        const uint8_t *outcome = table[word & 255][*site][*neighbour];
        uint8_t first = outcome[0], second = outcome[1];
        *site = first;
        *neighbour = second;
    }
}
