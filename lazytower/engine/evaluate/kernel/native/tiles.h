/* Runs a schedule in plain doubles on a tile of points, one vector lane for each point. */

enum { VECTORS = 8, TILE = WIDTH * VECTORS };

/* One coefficient at every point of the tile. As an accumulator it lives in registers. */
typedef struct {
    Real v[VECTORS];
} Tile;

/* Coefficients 0..top; a quotient keeps the inverse of its divisor's value in data[top + 1]. */
typedef struct {
    Tile *data, *bounds; /* bounds.h */
    long low, top;
} Tiles;

#define EACH _Pragma("GCC unroll 8") for (int v = 0; v < VECTORS; v++)

static const Tile ZERO_TILE;

INLINE const Tile *tile_at(const Tiles *s, long k) {
    return k < s->low || k > s->top ? &ZERO_TILE : &s->data[k];
}

/* As `allocate_streams`. */
static inline Tiles *allocate_tiles(const Schedule *schedule, int with_bounds) {
    const Operation *ops = schedule->operations;
    size_t headers = 1 + (size_t)schedule->count, tiles = 1, copies = with_bounds ? 2 : 1;
    for (long i = 0; i < schedule->count; i++)
        tiles += copies * ((size_t)ops[i].top + 1 + (ops[i].code == DIVIDE));
    Tiles *block = tiles > SIZE_MAX / 1024
                       ? NULL
                       : calloc(1, headers * sizeof(Tiles) + tiles * sizeof(Tile));
    if (!block) return (Tiles *)PyErr_NoMemory();
    Tile *data = (Tile *)(((uintptr_t)(block + headers) + 63) & ~(uintptr_t)63);
    for (long i = ABSENT; i < schedule->count; i++) {
        size_t length = (size_t)(ops[i].top + 1 + (ops[i].code == DIVIDE));
        Tile *bounds = with_bounds ? data + length : NULL;
        block[i - ABSENT] = (Tiles){data, bounds, ops[i].low, ops[i].top};
        data += copies * length;
    }
    return block - ABSENT;
}

/* Lanes past the last point repeat it, so that they meet no special values of their own. */
INLINE void fill(Tile *tile, const Scalar *scalar, size_t first, size_t points) {
    if (!scalar->column) {
        double x = scalar->hi;
        EACH tile->v[v] = (Real){x, x, x, x};
    } else if (points == TILE) {
        memcpy(tile, scalar->column + first, sizeof *tile);
    } else {
        for (size_t p = 0; p < TILE; p++)
            tile->v[p / WIDTH][p % WIDTH] = scalar->column[first + (p < points ? p : points - 1)];
    }
}

INLINE void select_tiles(Tile *out, const Operation *op, const Tile *x, const Tile *y,
                         size_t first, size_t points) {
    Tile chosen;
    fill(&chosen, &op->value, first, points);
    EACH out->v[v] = pick(chosen.v[v] != 0, x->v[v], y->v[v]);
}

#if FUSED
#define ACCUMULATE(total, x, y) total = _mm256_fmadd_pd(x, y, total)
#else
#define ACCUMULATE(total, x, y) total += (x) * (y)
#endif

/* Adds a[j] * b[k - j], times j if `weighted`, for every j from `first` on. */
INLINE void convolve_tiles(Tile *restrict total, const Tiles *a, const Tiles *b,
                           long k, long first, int weighted) {
    long last = smaller(a->top, k - b->low);
    for (long j = larger(larger(first, a->low), k - b->top); j <= last; j++) {
        const Tile *x = &a->data[j], *y = &b->data[k - j];
        double weight = weighted ? (double)j : 1;
        EACH ACCUMULATE(total->v[v], x->v[v] * weight, y->v[v]);
    }
}

INLINE void tile_coefficient(const Operation *op, const Tiles *streams,
                             const Tiles *self, long k, size_t first, size_t points) {
    const Tiles *a = &streams[op->a], *b = &streams[op->b];
    const Tile *x = tile_at(a, k), *y = tile_at(b, k);
    Tile *out = &self->data[k], total;
    double factor = 1;
    EACH total.v[v] = (Real){0};
    if (k == 0 && (op->code == INTEGRAL || op->code == CHAIN)) {
        fill(out, &op->value, first, points);
        return;
    }
    switch (op->code) {
    case GIVEN:
        if (k < op->count) fill(out, &op->scalars[k], first, points);
        return;
    case ADD:
        EACH out->v[v] = x->v[v] + y->v[v];
        return;
    case SUBTRACT:
        EACH out->v[v] = x->v[v] - y->v[v];
        return;
    case SELECT:
        select_tiles(out, op, x, y, first, points);
        return;
    case MULTIPLY:
        convolve_tiles(&total, a, b, k, 0, 0);
        EACH out->v[v] = total.v[v];
        return;
    case DIVIDE: {
        Tile *inverse = &self->data[self->top + 1];
        if (k == self->low) {
            y = tile_at(b, 0);
            EACH inverse->v[v] = 1 / y->v[v];
        }
        convolve_tiles(&total, b, self, k, 1, 0);
        EACH out->v[v] = (x->v[v] - total.v[v]) * inverse->v[v];
        return;
    }
    case CHAIN:
        for (const Link *link = op->links; link < op->links + op->count; link++)
            convolve_tiles(&total, &streams[link->argument], &streams[link->slope], k, 1, 1);
        factor /= (double)k;
        EACH out->v[v] = total.v[v] * factor;
        return;
    case NEGATE:
        factor = -1;
        break;
    case SHIFT:
        x = tile_at(a, k - op->amount);
        break;
    case DERIVATIVE:
        x = tile_at(a, k + op->amount);
        for (long j = 1; j <= op->amount && x != &ZERO_TILE; j++) factor *= (double)(k + j);
        break;
    case INTEGRAL:
        x = tile_at(a, k - 1);
        factor /= (double)k;
        break;
    }
    EACH out->v[v] = x->v[v] * factor;
}
