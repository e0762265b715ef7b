/* Runs a schedule on series in several variables, in double-double (guarded.h).
 *
 * A stream has a coefficient for each monomial, and those of one total order lie together. The
 * bounds in the schedule count total orders. Included once for each instruction set.
 */
#ifndef LAZYTOWER_MONOMIALS_H
#define LAZYTOWER_MONOMIALS_H

typedef struct {
    Guarded x;
    uint64_t key;
} Factor;

typedef struct {
    Guarded x;
    Real mass;
} Sum;

/* The key of a product is the sum of its factors' keys. A product with no place is dropped. */
typedef struct {
    long count, orders;
    uint64_t *keys;
    long *starts; /* the first place of each order, and then `count` */
    long *axes;   /* the stream that has a 1 at each place of order 1 */
    int32_t *slots; /* a hash table of places, by the leading bits of their keys */
    int shift;
    Factor *factors;
    Sum *sums;
} Monomials;

/* The slot that has this key's place, or else the empty one where it belongs. */
INLINE int32_t *slot_of(const Monomials *m, uint64_t key) {
    uint64_t i = key >> m->shift;
    while (m->slots[i] != ABSENT && m->keys[m->slots[i]] != key)
        i = (i + 1) & (UINT64_MAX >> m->shift);
    return &m->slots[i];
}

/* From here on `low` and `top` are places. */
static void bound_by_places(Schedule *schedule, const Monomials *m) {
    for (Operation *op = schedule->operations; op < schedule->operations + schedule->count; op++) {
        op->low = m->starts[smaller(op->low, m->orders)];
        op->top = m->starts[op->top + 1] - 1;
    }
}

INLINE int is_nothing(const Stream *s, long k) {
    return s->data[k] == 0 && uncertainty(load(s, k)) == 0;
}

#endif

/* Adds to the sums of order k the products of a's orders j >= first with b's orders k - j, each
 * times j if `weighted`. Most streams are mostly zeros, which are passed over. */
TARGET static void NAME(scatter)(const Monomials *m, const Stream *a, const Stream *b, long k,
                                 long first, int weighted, Watch *watch) {
    for (long j = first; j <= k && m->starts[j] <= a->top; j++) {
        long count = 0, last = smaller(m->starts[k - j + 1] - 1, b->top);
        for (long i = larger(m->starts[k - j], b->low); i <= last; i++)
            if (!is_nothing(b, i)) m->factors[count++] = (Factor){load(b, i), m->keys[i]};
        last = count ? smaller(m->starts[j + 1] - 1, a->top) : ABSENT;
        for (long i = larger(m->starts[j], a->low); i <= last; i++) {
            if (is_nothing(a, i)) continue;
            if (must_stop(watch, count)) return;
            Guarded x = weighted ? product(load(a, i), whole(j)) : load(a, i);
            uint64_t own = m->keys[i];
            long place = ABSENT;
            for (const Factor *y = m->factors, *end = y + count; y < end; y++) {
                uint64_t key = own + y->key;
                if (++place == m->count || m->keys[place] != key) /* neighbours mostly stay so */
                    if ((place = *slot_of(m, key)) == ABSENT) continue;
                Guarded term = product(x, y->x);
                Sum *total = &m->sums[place];
                total->x = sum(total->x, term);
                total->mass += size_of(term.hi);
            }
        }
    }
}

TARGET static void NAME(run_on_monomials)(const Schedule *schedule, Stream *streams,
                                          const Monomials *m, Watch *watch) {
    if (fetestexcept(FE_UNDERFLOW)) feclearexcept(FE_UNDERFLOW);
    for (long remaining = schedule->longest; remaining >= 0; remaining--) {
        for (long i = 0; i < schedule->count; i++) {
            const Operation *op = &schedule->operations[i];
            Stream *self = &streams[i];
            long k = op->last - remaining;
            if (k < 0 || m->starts[k] < op->low || m->starts[k] > op->top) continue;
            if (op->code == MULTIPLY)
                NAME(scatter)(m, &streams[op->a], &streams[op->b], k, 0, 0, watch);
            if (op->code == DIVIDE) NAME(scatter)(m, &streams[op->b], self, k, 1, 0, watch);
            for (const Link *u = op->links; op->code == CHAIN && u < op->links + op->count; u++)
                NAME(scatter)(m, &streams[u->argument], &streams[u->slope], k, 1, 1, watch);
            if (must_stop(watch, m->starts[k + 1] - m->starts[k])) return;
            for (long place = m->starts[k]; place < m->starts[k + 1]; place++) {
                Sum total = m->sums[place];
                m->sums[place] = (Sum){0};
                store(self, place,
                      op->code == GIVEN && k
                          ? whole(k == 1 && m->axes[place - m->starts[1]] == i)
                          : NAME(finished)(op, streams, self, place, k, total.x, total.mass, 0));
            }
        }
    }
}
