/* Many points, in tiers: all go through plain doubles, and those whose bound is too large through
 * double-double. What that cannot vouch for either is left as NaN.
 */

#define BOUND_OVER_SHADOW 25 /* a bound needs less of a margin than a random sample does */
#define ALL_BUT_NOISE 0x1p49

/* Those of an operation's operands, or of the one that it takes. */
INLINE Mask inherited(const Operation *op, const Mask *marks, Where where) {
    if (op->code == SELECT) {
        Mask takes_a = scalar_at(&op->value, where) != 0;
        return (takes_a & marks[op->a]) | (~takes_a & marks[op->b]);
    }
    Mask found = marks[op->a] | marks[op->b];
    for (long j = 0; op->code == CHAIN && j < op->count; j++)
        found |= marks[op->links[j].argument] | marks[op->links[j].slope];
    return found;
}

/* Marks all that rests on a marked stream. A cycle takes further passes. */
INLINE void spread(const Schedule *schedule, Mask *marks, Where where) {
    for (int has_grown = 1; has_grown;) {
        has_grown = 0;
        for (long i = 0; i < schedule->count; i++) {
            Mask fresh = inherited(&schedule->operations[i], marks, where) & ~marks[i];
            marks[i] |= fresh;
            has_grown |= anywhere(fresh);
        }
    }
}

/* Where the result rests on a divisor or a function that is within a few ulps of a pole. Only a
 * single read can warn. `noise` has room for two masks of each stream, ABSENT included. */
INLINE Mask near_poles(const Schedule *schedule, const Stream *streams, Mask *noise, long result,
                       Where where) {
    Mask found = {0}, *poles = noise + schedule->count - ABSENT;
    for (long i = 0; i < schedule->count; i++) {
        const Operation *op = &schedule->operations[i];
        Real y = size_of(load(&streams[i], 0).hi), x = size_of(load(&streams[op->a], 0).hi);
        noise[i] = poles[i] = (Mask){0};
        if (op->code == ADD || op->code == SUBTRACT) {
            Mask leads = x > size_of(load(&streams[op->b], 0).hi);
            noise[i] = (ALL_BUT_NOISE * y < x) | (leads & noise[op->a]) | (~leads & noise[op->b]);
        } else if (op->code == MULTIPLY || op->code == DIVIDE || op->code == NEGATE) {
            noise[i] = noise[op->a] | noise[op->b];
            if (op->code == DIVIDE) poles[i] = noise[op->b];
        } else if (op->code == SELECT) {
            noise[i] = inherited(op, noise, where);
        } else if (op->code == CHAIN && op->count) {
            const Link *link = op->links;
            Real slope = scalar_at(&link->steepness, where);
            Real change = size_of(slope * scalar_at(&link->seen, where));
            noise[i] = (ALL_BUT_NOISE * y < change) | (noise[link->argument] & (y < 8 * change));
            poles[i] = (ALL_BUT_NOISE * y < change) & (y > 0x1p36);
        }
        found |= poles[i];
    }
    if (anywhere(found)) spread(schedule, poles, where);
    return poles[result];
}

TARGET static void run_tile(const Schedule *schedule, const Tiles *streams, size_t first,
                            size_t points, Watch *watch) {
    for (long remaining = schedule->longest; remaining >= 0; remaining--) {
        for (long i = 0; i < schedule->count; i++) {
            const Operation *op = &schedule->operations[i];
            long k = op->last - remaining;
            if (k < op->low || k > op->top) continue;
            tile_coefficient(op, streams, &streams[i], k, first, points);
            if (streams->bounds)
                tile_bound(op, schedule, streams, &streams[i], k, first, points);
        }
        if (must_stop(watch, (schedule->longest - remaining + 4) * schedule->count)) return;
    }
}

/* Gives the points of the tile whose results are not finite, or not within their bound. */
TARGET static Tile write_tile(const Tiles *result, const Output *out, size_t first,
                              size_t points) {
    Tile spoilt = ZERO_TILE;
    double factor = 1, tolerance = BOUND_OVER_SHADOW * out->tolerance;
    for (long k = 0; k <= out->last; k++) {
        const Tile *x = tile_at(result, k);
        Tile scaled;
        if (out->derivatives && k > 1) factor *= (double)k;
        if (k < out->first) continue;
        double *row = out->data + (size_t)(k - out->first) * out->stride + first;
        EACH scaled.v[v] = x->v[v] * (x == &ZERO_TILE ? 1 : factor);
        EACH spoilt.v[v] += scaled.v[v] - scaled.v[v];
        if (result->bounds) EACH {
            Mask is_within = bound_at(result, k)->v[v] <= tolerance * size_of(x->v[v]);
            spoilt.v[v] += pick(is_within, ALL(0), ALL(1));
        }
        if (points == TILE) EACH memcpy(row + v * WIDTH, &scaled.v[v], sizeof(Real));
        else memcpy(row, &scaled, points * sizeof(double));
    }
    return spoilt;
}

/* An infinity from plain doubles stays, where nothing better is found. */
TARGET static int run_lanes(const Schedule *schedule, Stream *streams, Mask *noise,
                            const Output *out, Where where, Watch *watch) {
    int finite = 1, exponent = 0, gained;
    double mantissa = 1; /* of k!, which itself may overflow */
    NAME(run_guarded)(schedule, streams, where, watch);
    Mask refused = {0};
    if (out->tolerance > 0) refused = near_poles(schedule, streams, noise, out->result, where);
    for (long k = 0; k <= out->last; k++) {
        if (out->derivatives && k > 1) mantissa *= (double)k;
        if (mantissa > 0x1p900) {
            mantissa = frexp(mantissa, &gained);
            if (exponent < 1 << 20) exponent += gained;
        }
        if (k < out->first) continue;
        Guarded x = load(&streams[out->result], k);
        Mask doubtful = {0};
        if (out->tolerance > 0) doubtful = NOT(uncertainty(x) <= out->tolerance * size_of(x.hi));
        Real scaled = pick(refused | doubtful, ALL(NAN), (x.hi + 0.0) * mantissa);
        if (!exponent && anywhere(doubtful)) {
            Mask is_lost = (x.hi == 0) & (uncertainty(x) * mantissa < 1e15 * UNDERFLOW_ERROR);
            scaled = pick(doubtful & is_lost & ~refused, ALL(out->underflowed), scaled);
        }
        double *row = out->data + (size_t)(k - out->first) * out->stride;
        EACH_LANE {
            double y = exponent ? ldexp(scaled[lane], exponent) : scaled[lane];
            double *place = row + where[lane];
            finite &= isfinite(y) != 0;
            if (isfinite(y) || !(out->in_doubles && isinf(*place))) *place = isfinite(y) ? y : NAN;
        }
    }
    return finite;
}

TARGET int NAME(run_tiers)(const Schedule *schedule, const Tiles *tiles, Stream *streams,
                           Mask *noise, const Output *out, Watch *watch) {
    size_t waiting[WIDTH];
    int finite = 1, count = 0;
    for (size_t first = 0; first < out->points && !watch->interrupted; first += TILE) {
        size_t points = out->points - first < TILE ? out->points - first : TILE;
        Tile spoilt = ZERO_TILE;
        if (tiles) {
            Real total = ALL(0);
            run_tile(schedule, tiles, first, points, watch);
            spoilt = write_tile(&tiles[out->result], out, first, points);
            EACH total += spoilt.v[v];
            if (!anywhere(total != 0)) continue;
        }
        finite &= streams != NULL;
        for (size_t p = 0; streams && p < points; p++) {
            if (tiles && spoilt.v[p / WIDTH][p % WIDTH] == 0) continue;
            for (int lane = count++; lane < WIDTH; lane++) waiting[lane] = first + p;
            if (count < WIDTH) continue;
            finite &= run_lanes(schedule, streams, noise, out, waiting, watch);
            count = 0;
        }
    }
    if (count) finite &= run_lanes(schedule, streams, noise, out, waiting, watch);
    return finite;
}
