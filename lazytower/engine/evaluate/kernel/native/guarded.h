/* Runs a schedule at one point, in double-double, with an estimate of each coefficient's error.
 *
 * Beside each coefficient run SHADOWS perturbations of it. They are seeded with
 * pseudo-random errors the size of the real ones: an ulp for a function's value, 2^-100 for a sum.
 * Errors that cancel in truth cancel in the shadows too, which a bound by absolute values misses.
 *
 * Included once for each instruction set, with NAME, TARGET and FUSED defined.
 */
#ifndef LAZYTOWER_GUARDED_H
#define LAZYTOWER_GUARDED_H

enum { HI, LO, FIRST_SHADOW, LANES = FIRST_SHADOW + SHADOWS };

/* Lane l of coefficient k is data[l * length + k], so that sums run over contiguous memory. */
typedef struct {
    double *data;
    long length, low, top;
} Stream;

#define ULP 0x1p-52
#define SUM_ERROR 0x1p-100
#define SHADOW_ERROR 0x1p-44
#define SMALL 1e-3 /* the largest relative change that a slope is trusted to describe */
#define NEAR_UNDERFLOW 1e-270
#define UNDERFLOW_ERROR 1e-300

INLINE Guarded load(const Stream *s, long k) {
    Guarded x = {0};
    if (k < s->low || k > s->top) return x;
    x.hi = s->data[k];
    x.lo = s->data[s->length + k];
    for (int i = 0; i < SHADOWS; i++) x.shadow[i] = s->data[(FIRST_SHADOW + i) * s->length + k];
    return x;
}

INLINE void store(Stream *s, long k, Guarded x) {
    s->data[k] = x.hi;
    s->data[s->length + k] = x.lo;
    for (int i = 0; i < SHADOWS; i++) s->data[(FIRST_SHADOW + i) * s->length + k] = x.shadow[i];
}

INLINE uint64_t mix(uint64_t seed, double with) {
    uint64_t bits;
    memcpy(&bits, &with, sizeof bits);
    seed = (seed ^ bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15u + 0x632BE59BD9B4E019u;
    seed = (seed ^ (seed >> 29)) * 0xD6E8FEB86659FD93u;
    return seed ^ (seed >> 32);
}

/* Adds to each shadow its own error in (-size, size), which is never 0. */
INLINE Guarded disturbed(Guarded x, double size, uint64_t seed) {
    for (int i = 0; i < SHADOWS; i++, seed >>= 21)
        x.shadow[i] += size * (((double)(int32_t)(seed & 0x1FFFFF) + 0.5) * 0x1p-20 - 1);
    return x;
}

INLINE Guarded sum(Guarded x, Guarded y) {
    double s = x.hi + y.hi, v = s - x.hi;
    x.lo += y.lo + ((x.hi - (s - v)) + (y.hi - v));
    x.hi = s;
    for (int i = 0; i < SHADOWS; i++) x.shadow[i] += y.shadow[i];
    return x;
}

INLINE Guarded normalised(Guarded x) {
    Guarded rest = {x.lo, 0, {0}};
    x.lo = 0;
    return sum(x, rest);
}

INLINE Guarded negated(Guarded x) {
    x.hi = -x.hi;
    x.lo = -x.lo;
    for (int i = 0; i < SHADOWS; i++) x.shadow[i] = -x.shadow[i];
    return x;
}

INLINE Guarded product(Guarded x, Guarded y) {
    Guarded p = {x.hi * y.hi, 0, {0}};
    p.lo = __builtin_fma(x.hi, y.hi, -p.hi) + (x.hi * y.lo + x.lo * y.hi);
    /* The term of second order is all there is when both factors have cancelled to 0. */
    for (int i = 0; i < SHADOWS; i++)
        p.shadow[i] = x.hi * y.shadow[i] + x.shadow[i] * (y.hi + y.shadow[i]);
    return p;
}

INLINE Guarded quotient(Guarded x, Guarded y) {
    Guarded q = {x.hi / y.hi, 0, {0}};
    double inverse = 1 / y.hi;
    q.lo = (__builtin_fma(-q.hi, y.hi, x.hi) + (x.lo - q.hi * y.lo)) * inverse;
    for (int i = 0; i < SHADOWS; i++) q.shadow[i] = (x.shadow[i] - q.hi * y.shadow[i]) * inverse;
    return q;
}

INLINE Guarded whole(long n) { return (Guarded){(double)n, 0, {0}}; }

INLINE double uncertainty(Guarded x) {
    double largest = 0;
    for (int i = 0; i < SHADOWS; i++)
        if (!(fabs(x.shadow[i]) <= largest) && largest == largest) largest = fabs(x.shadow[i]);
    return largest;
}

INLINE Guarded given(const Scalar *scalar, size_t point) {
    Guarded x = {scalar_at(scalar, point), scalar->lo, {0}};
    return x.lo == 0 ? x : disturbed(x, SUM_ERROR * x.hi, mix(0, x.lo));
}

/* The value of a function, with its own rounding error and what its arguments' errors cause. */
INLINE Guarded function_value(const Operation *op, const Stream *streams, size_t point) {
    Guarded y = {scalar_at(&op->value, point), 0, {0}};
    uint64_t seed = mix((uint64_t)op->amount, y.hi);
    double own = ULP * fabs(y.hi);
    int may_have_underflowed = fabs(y.hi) < NEAR_UNDERFLOW;
    for (const Link *link = op->links; link < op->links + op->count; link++) {
        Guarded u = load(&streams[link->argument], 0);
        double seen = scalar_at(&link->seen, point), slope = scalar_at(&link->steepness, point);
        double missed = (u.hi - seen) + u.lo, doubt = fabs(missed) + uncertainty(u);
        seed = mix(seed, seen);
        if (y.hi == 0 && (seen == 0 || fabs(slope * seen) > NEAR_UNDERFLOW)) may_have_underflowed = 0;
        if (doubt == 0) continue;
        u = disturbed(u, missed, mix(seed, missed));
        for (int i = 0; i < SHADOWS; i++) y.shadow[i] += slope * u.shadow[i];
        /* First order says nothing at a stationary point or a jump, nor of how near a pole is.
         * A function like a power bends on the scale of its argument; others may on that of 1. */
        double power = fabs(slope * seen / y.hi);
        double reach = doubt / (1e-4 < power && power < 1e3 ? fabs(seen) : fmin(fabs(seen), 1));
        own += fmax(fabs(y.hi), y.hi == 0 && slope == 0) * reach * reach;
        if (reach > SMALL || (fabs(y.hi) > 1 && fabs(slope) * doubt > SMALL * fabs(y.hi))) own = NAN;
    }
    return disturbed(y, own + (may_have_underflowed ? UNDERFLOW_ERROR : 0), seed);
}

#endif

/* The sum over j = first..last of a[j] * b[k - j]; *mass gains the sum of the terms' sizes. */
TARGET INLINE Guarded NAME(convolve)(const Stream *a, const Stream *b, long k, long first,
                                     double *mass) {
    long j = larger(larger(first, a->low), k - b->top), last = smaller(a->top, k - b->low);
    Guarded total = {0};
#if FUSED
    if (last - j >= 7) {
        __m256d s = {0}, lo = {0}, size = {0}, shadow[SHADOWS] = {{0}};
        for (; j + 3 <= last; j += 4) {
            const double *x = a->data + j, *y = b->data + (k - j - 3);
#define FORWARD(lane) _mm256_loadu_pd(x + (lane) * a->length)
#define BACKWARD(lane) _mm256_permute4x64_pd(_mm256_loadu_pd(y + (lane) * b->length), 0x1B)
            __m256d xh = FORWARD(HI), yh = BACKWARD(HI), p = xh * yh, t = s + p, v = t - s;
            __m256d error = _mm256_fmadd_pd(xh, BACKWARD(LO), _mm256_fmsub_pd(xh, yh, p));
            lo += _mm256_fmadd_pd(FORWARD(LO), yh, error) + ((s - (t - v)) + (p - v));
            s = t;
            size += _mm256_andnot_pd(_mm256_set1_pd(-0.0), p);
            for (int i = 0; i < SHADOWS; i++) {
                __m256d dy = BACKWARD(FIRST_SHADOW + i);
                shadow[i] += _mm256_fmadd_pd(xh, dy, FORWARD(FIRST_SHADOW + i) * (yh + dy));
            }
#undef FORWARD
#undef BACKWARD
        }
        for (int part = 0; part < 4; part++) {
            Guarded piece = {s[part], lo[part], {0}};
            for (int i = 0; i < SHADOWS; i++) piece.shadow[i] = shadow[i][part];
            total = sum(total, piece);
            *mass += size[part];
        }
    }
#endif
    for (; j <= last; j++) {
        Guarded term = product(load(a, j), load(b, k - j));
        total = sum(total, term);
        *mass += fabs(term.hi);
    }
    return total;
}

/* `scaled` holds, for each link of this operation, the stream of j * u[j]. */
TARGET INLINE Guarded NAME(coefficient)(const Operation *op, const Stream *streams,
                                        const Stream *self, Stream *scaled, long k, size_t point) {
    const Stream *a = &streams[op->a], *b = &streams[op->b];
    Guarded x = {0};
    double mass = 0;
    for (long i = 0; op->code == CHAIN && i < op->count; i++)
        if (k <= scaled[i].top)
            store(&scaled[i], k, product(load(&streams[op->links[i].argument], k), whole(k)));
    if (k < op->known) {
        memcpy(&x, op->stored + (size_t)k * sizeof x, sizeof x);
        return x;
    }
    switch (op->code) {
    case GIVEN:
        return k < op->count ? given(&op->scalars[k], point) : x;
    case NEGATE:
        return negated(load(a, k));
    case SHIFT:
        return load(a, k - op->amount);
    case ADD:
    case SUBTRACT: {
        Guarded left = load(a, k), right = op->code == ADD ? load(b, k) : negated(load(b, k));
        x = sum(left, right);
        if (left.lo != 0 || right.lo != 0) mass = fabs(left.hi) + fabs(right.hi);
        break;
    }
    case MULTIPLY:
        x = NAME(convolve)(a, b, k, 0, &mass);
        if (x.lo == 0 && k == 0) mass = 0;
        break;
    case DIVIDE: {
        Guarded numerator = load(a, k), divisor = load(b, 0);
        x = sum(numerator, negated(NAME(convolve)(b, self, k, 1, &mass)));
        x = quotient(normalised(x), divisor);
        mass = (mass + fabs(numerator.hi)) / fabs(divisor.hi);
        /* A divisor that may be zero spoils even a quotient that comes out as 0. */
        if (!(uncertainty(divisor) < SMALL * fabs(divisor.hi))) mass = NAN;
        break;
    }
    case DERIVATIVE:
        x = load(a, k + op->amount);
        for (long j = 1; j <= op->amount && k + op->amount <= a->top; j++)
            x = product(x, whole(k + j));
        mass = fabs(x.hi);
        break;
    case INTEGRAL:
        if (k == 0) return given(&op->value, point);
        x = quotient(load(a, k - 1), whole(k));
        mass = fabs(x.hi);
        break;
    case CHAIN:
        if (k == 0) return function_value(op, streams, point);
        for (long i = 0; i < op->count; i++)
            x = sum(x, NAME(convolve)(&scaled[i], &streams[op->links[i].slope], k, 1, &mass));
        x = quotient(normalised(x), whole(k));
        mass = isnan(load(self, 0).shadow[0]) ? NAN : mass / (double)k; /* spoilt throughout */
        break;
    }
    x = normalised(x);
    /* Shadows are rounded too. Where they cancel later, they must not cancel to nothing, or the
     * second-order error that is left in x would go unseen. */
    double error = SUM_ERROR * mass + SHADOW_ERROR * uncertainty(x);
    if (fabs(x.hi) < NEAR_UNDERFLOW && (x.hi != 0 || fetestexcept(FE_UNDERFLOW)))
        error += UNDERFLOW_ERROR;
    return error == 0 ? x : disturbed(x, error, mix((uint64_t)(self - streams) << 32 | k, x.hi));
}

/* The streams of the links follow those of the operations. */
TARGET static void NAME(run_guarded)(const Schedule *schedule, Stream *streams, size_t point) {
    if (fetestexcept(FE_UNDERFLOW)) feclearexcept(FE_UNDERFLOW);
    for (long remaining = schedule->longest; remaining >= 0; remaining--) {
        Stream *scaled = streams + schedule->count;
        for (long i = 0; i < schedule->count; i++) {
            const Operation *op = &schedule->operations[i];
            long k = op->last - remaining;
            if (op->low <= k && k <= op->top)
                store(&streams[i], k, NAME(coefficient)(op, streams, &streams[i], scaled, k, point));
            if (op->code == CHAIN) scaled += op->count;
        }
    }
}
