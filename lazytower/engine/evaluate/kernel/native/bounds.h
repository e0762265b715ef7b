/* A running bound on the error of each coefficient in a tile, its last rounding included.
 *
 * It adds errors up by their sizes, so it is cheap, and too large wherever they cancel. A point
 * counts as rounded too, which keeps one that misses a pole by an ulp from passing.
 */

#define ROUNDING 0x1p-53
#define WORST_CASE (op->error > ULP ? 4 : 1.5) /* a function's worst error over its usual one */

INLINE const Tile *bound_at(const Tiles *s, long k) {
    return k < s->low || k > s->top ? &ZERO_TILE : &s->bounds[k];
}

/* Adds what the errors of its factors do to the sum of `convolve_tiles`. */
INLINE void convolve_bounds(Tile *restrict total, const Tiles *a, const Tiles *b,
                            long k, long first, int weighted) {
    long last = smaller(a->top, k - b->low);
    for (long j = larger(larger(first, a->low), k - b->top); j <= last; j++) {
        const Tile *x = &a->data[j], *dx = &a->bounds[j];
        const Tile *y = &b->data[k - j], *dy = &b->bounds[k - j];
        EACH {
            Real share = weighted ? size_of(x->v[v]) * dy->v[v] : total->v[v];
            if (!weighted) ACCUMULATE(share, size_of(x->v[v]), dy->v[v]);
            ACCUMULATE(share, dx->v[v], size_of(y->v[v]) + dy->v[v]);
            if (weighted) ACCUMULATE(total->v[v], share, ALL((double)j));
            else total->v[v] = share;
        }
    }
}

INLINE void bound_of_value(Tile *restrict total, const Operation *op,
                           const Schedule *schedule, const Tiles *streams,
                           const Tile *y, size_t first, size_t points) {
    EACH total->v[v] = WORST_CASE * op->error * size_of(y->v[v]);
    for (const Link *link = op->links; link < op->links + op->count; link++) {
        const Tiles *u = &streams[link->argument];
        const Operation *source = &schedule->operations[link->argument];
        int is_exact = source->code == GIVEN && source->count && source->scalars[0].lo == 0;
        Tile seen, slope;
        fill(&seen, &link->seen, first, points);
        fill(&slope, &link->steepness, first, points);
        for (int v = 0; v < VECTORS; v++) {
            Real doubt = size_of(tile_at(u, 0)->v[v] - seen.v[v]) + bound_at(u, 0)->v[v];
            Real error = size_of(slope.v[v]) * doubt;
            error += error_of_bending(y->v[v], seen.v[v], slope.v[v], doubt);
            if (link == op->links + op->count - 1)
                total->v[v] += WORST_CASE * own_error(op, seen.v[v], slope.v[v]);
            total->v[v] += is_exact ? pick(slope.v[v] != slope.v[v], ALL(0), error) : error;
        }
    }
}

INLINE void tile_bound(const Operation *op, const Schedule *schedule,
                       const Tiles *streams, const Tiles *self, long k, size_t first,
                       size_t points) {
    const Tiles *a = &streams[op->a], *b = &streams[op->b];
    const Tile *result = &self->data[k];
    Tile total;
    double factor = 1, rounding = ROUNDING;
    EACH total.v[v] = ALL(0);
    switch (op->code) {
    case GIVEN:
        if (k >= op->count || (!op->scalars[k].column && op->scalars[k].lo == 0)) rounding = 0;
        break;
    case ADD:
    case SUBTRACT:
        if (tile_at(a, k) == &ZERO_TILE || tile_at(b, k) == &ZERO_TILE) rounding = 0;
        EACH total.v[v] = bound_at(a, k)->v[v] + bound_at(b, k)->v[v];
        break;
    case SELECT: /* it adds no error, so a zero that is exact stays so */
        select_tiles(&self->bounds[k], op, bound_at(a, k), bound_at(b, k), first, points);
        return;
    case MULTIPLY:
        convolve_bounds(&total, a, b, k, 0, 0);
        break;
    case DIVIDE: {
        const Tile *inverse = &self->data[self->top + 1], *of_divisor = bound_at(b, 0);
        convolve_bounds(&total, b, self, k, 1, 0);
        EACH {
            Real scale = size_of(inverse->v[v]), doubt = of_divisor->v[v] * scale;
            Real error = (total.v[v] + bound_at(a, k)->v[v]) * scale;
            total.v[v] = pick(doubt < SMALL, error + doubt * size_of(result->v[v]), ALL(NAN));
        }
        break;
    }
    case CHAIN:
        if (k == 0) {
            bound_of_value(&total, op, schedule, streams, result, first, points);
            rounding = 0;
            break;
        }
        for (const Link *link = op->links; link < op->links + op->count; link++)
            convolve_bounds(&total, &streams[link->argument], &streams[link->slope], k, 1, 1);
        EACH total.v[v] += 0 * bound_at(self, 0)->v[v]; /* NaN spoils it throughout */
        factor /= (double)k;
        break;
    case NEGATE:
        total = *bound_at(a, k), rounding = 0;
        break;
    case SHIFT:
        total = *bound_at(a, k - op->amount), rounding = 0;
        break;
    case DERIVATIVE:
        total = *bound_at(a, k + op->amount);
        for (long j = 1; j <= op->amount && k + op->amount <= a->top; j++)
            factor *= (double)(k + j);
        break;
    case INTEGRAL:
        if (k) total = *bound_at(a, k - 1), factor /= (double)k;
        break;
    }
    EACH self->bounds[k].v[v] =
        total.v[v] * factor + (rounding * size_of(result->v[v]) + UNDERFLOW_ERROR);
}
