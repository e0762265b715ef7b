/* Runs a schedule at many points, with a vector lane for each. */
#define NAME(name) name##_baseline
#define TARGET
#define FUSED 0
#include "lanes.h"

#ifndef __x86_64__
#define run_tiers_avx2 run_tiers_baseline
#endif

PyObject *run_points(const Schedule *schedule, const Output *out, int has_avx2) {
    int in_pairs = out->tolerance > 0 || !out->in_doubles;
    Tiles *tiles = out->in_doubles ? allocate_tiles(schedule, in_pairs) : NULL;
    Stream *streams = in_pairs ? allocate_streams(schedule) : NULL;
    char *masks = calloc(2 * ((size_t)schedule->count + 1) + 1, sizeof(Mask));
    PyObject *finite = masks ? NULL : PyErr_NoMemory();
    if (!PyErr_Occurred()) {
        Mask *noise = (Mask *)(((uintptr_t)masks + 31) & ~(uintptr_t)31) - ABSENT;
        Watch watch = start_watch(out->points > 1);
        if (in_pairs) flush_subnormals();
        int all = (has_avx2 ? run_tiers_avx2 : run_tiers_baseline)(schedule, tiles, streams, noise,
                                                                   out, &watch);
        if (end_watch(&watch)) finite = PyBool_FromLong(all);
    }
    free(masks);
    if (tiles) free(tiles + ABSENT);
    if (streams) free(streams + ABSENT);
    return finite;
}
