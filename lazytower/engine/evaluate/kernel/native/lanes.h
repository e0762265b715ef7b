/* All that runs with a vector lane for each point, for the instruction set that NAME, TARGET and
 * FUSED stand for. Each set has a file of its own, since Clang lets no vector pass between two. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define WIDTH 4
#define INLINE static inline __attribute__((always_inline)) TARGET

#include "schedule.h"
#include "points.h"
#include "watch.h"
#include "guarded.h"
#include "tiles.h"
#include "bounds.h"

typedef int Tiers(const Schedule *, const Tiles *, Stream *, Mask *, const Output *, Watch *);
__attribute__((visibility("hidden"))) Tiers run_tiers_baseline, run_tiers_avx2;

#include "tiers.h"
