/* The module lazytower.engine._kernel. It runs schedules of stream operations and knows no
 * calculus. _kernel.pyi describes its functions.
 *
 * Build it with -ffp-contract=off and without -ffast-math: double-double needs exact rounding.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "schedule.h"

#include "parse.h"

#include "gather.h"

#define INLINE static inline __attribute__((always_inline))

#define NAME(name) name##_baseline
#define TARGET
#define FUSED 0
#include "guarded.h"
#include "tiles.h"
#undef NAME
#undef TARGET
#undef FUSED

#ifdef __x86_64__
#include <immintrin.h>
#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#define FUSED 1
#include "guarded.h"
#include "tiles.h"
#endif

static void (*run_guarded)(const Schedule *, Stream *, size_t) = run_guarded_baseline;
static void (*run_tile)(const Schedule *, const Tiles *, size_t, size_t) = run_tile_baseline;
static int (*write_tile)(const Tiles *, long, int, double *, size_t, size_t) = write_tile_baseline;

static const char *choose_instruction_set(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
        !getenv("LAZYTOWER_BASELINE")) {
        run_guarded = run_guarded_avx2;
        run_tile = run_tile_avx2;
        write_tile = write_tile_avx2;
        return "AVX2";
    }
#endif
    return "baseline";
}

/* Subnormals are very slow on many processors, and the guard accounts for flushing them. */
static void run_flushing(const Schedule *schedule, Stream *streams, size_t point) {
#ifdef __x86_64__
    unsigned saved = _mm_getcsr();
    _mm_setcsr(saved | _MM_FLUSH_ZERO_ON);
    run_guarded(schedule, streams, point);
    _mm_setcsr(saved);
#else
    run_guarded(schedule, streams, point);
#endif
}

/* One zeroed block: the headers from ABSENT on, then their data. Free `streams + ABSENT`. */
static Stream *allocate_streams(const Schedule *schedule) {
    const Operation *ops = schedule->operations;
    size_t headers = 1 + (size_t)schedule->count, coefficients = 0;
    for (long i = 0; i < schedule->count; i++) {
        coefficients += (size_t)ops[i].top + 1;
        for (long j = 0; ops[i].code == CHAIN && j < ops[i].count; j++, headers++)
            coefficients += (size_t)(ops[ops[i].links[j].argument].top + 1);
    }
    Stream *block = coefficients > SIZE_MAX / 256
                        ? NULL
                        : calloc(1, headers * sizeof(Stream) + coefficients * sizeof(Guarded));
    if (!block) return (Stream *)PyErr_NoMemory();
    Stream *streams = block - ABSENT, *next = block;
    for (long i = ABSENT; i < schedule->count; i++)
        *next++ = (Stream){NULL, ops[i].top + 1, ops[i].low, ops[i].top};
    for (long i = 0; i < schedule->count; i++)
        for (long j = 0; ops[i].code == CHAIN && j < ops[i].count; j++)
            *next++ = streams[ops[i].links[j].argument];
    double *data = (double *)next;
    for (Stream *s = block; s < next; data += LANES * s->length, s++) s->data = data;
    return streams;
}

/* The same layout, in tiles. */
static Tiles *allocate_tiles(const Schedule *schedule) {
    const Operation *ops = schedule->operations;
    size_t headers = 1 + (size_t)schedule->count, tiles = 1;
    for (long i = 0; i < schedule->count; i++)
        tiles += (size_t)ops[i].top + 1 + (ops[i].code == DIVIDE);
    Tiles *block = tiles > SIZE_MAX / 1024
                       ? NULL
                       : calloc(1, headers * sizeof(Tiles) + tiles * sizeof(Tile));
    if (!block) return (Tiles *)PyErr_NoMemory();
    Tile *data = (Tile *)(((uintptr_t)(block + headers) + 63) & ~(uintptr_t)63);
    for (long i = ABSENT; i < schedule->count; i++) {
        block[i - ABSENT] = (Tiles){data, ops[i].low, ops[i].top};
        data += ops[i].top + 1 + (ops[i].code == DIVIDE);
    }
    return block - ABSENT;
}

/* k!, as a double-double in [1/2, 1) times a power of two, so that it never overflows. */
typedef struct {
    Guarded mantissa;
    int exponent;
} Factorial;

static const Factorial ONE = {{1, 0, {0}}, 0};

static Factorial times(Factorial f, long k) {
    int gained;
    f.mantissa = normalised(product(f.mantissa, whole(k)));
    f.mantissa.hi = frexp(f.mantissa.hi, &gained);
    f.mantissa.lo = ldexp(f.mantissa.lo, -gained);
    if (f.exponent < 1 << 20) f.exponent += gained;
    return f;
}

/* The float for x times `scale`, or NaN if its shadows exceed `tolerance`, relatively. */
static double trusted(Guarded x, const Factorial *scale, double tolerance) {
    if (tolerance > 0 && !(uncertainty(x) <= tolerance * fabs(x.hi))) return NAN;
    double rounded = x.hi + 0.0;
    if (scale->exponent) rounded = ldexp(normalised(product(x, scale->mantissa)).hi, scale->exponent);
    return isfinite(rounded) ? rounded : NAN;
}

static PyObject *stream_as_bytes(const Stream *stream, long last) {
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (last + 1) * (Py_ssize_t)sizeof(Guarded));
    char *data = bytes ? PyBytes_AsString(bytes) : NULL;
    for (long k = 0; data && k <= last; k++) {
        Guarded x = load(stream, k);
        memcpy(data + (size_t)k * sizeof x, &x, sizeof x);
    }
    return bytes;
}

/* The streams after a run at one point. Free `streams + ABSENT`. */
static Stream *run_once(const Schedule *schedule) {
    Stream *streams = allocate_streams(schedule);
    if (!streams) return NULL;
    PyThreadState *state = schedule->longest > 200 ? PyEval_SaveThread() : NULL;
    run_flushing(schedule, streams, 0);
    if (state) PyEval_RestoreThread(state);
    return streams;
}

/* A value that may be singular spoils the graph, even behind a factor that is zero. */
static int has_values(const Schedule *schedule, const Stream *streams) {
    for (long i = 0; i < schedule->count; i++)
        if (isnan(uncertainty(load(&streams[i], 0)))) return 0;
    return 1;
}

static PyObject *plain_point(PyObject *module, PyObject *args) {
    PyObject *root, *codes, *open, *cache, *bytes = NULL;
    long last, result;
    Parsed parsed = {0};
    Stream *streams;
    if (!PyArg_ParseTuple(args, "OlO!OO", &root, &last, &PyDict_Type, &codes, &open, &cache))
        return NULL;
    if (last < 0 || last >= LARGEST_INDEX) return refuse("the order is out of range"), NULL;
    if (gather_schedule(&parsed, root, last, codes, open, cache, &result) &&
        (streams = run_once(&parsed.schedule))) {
        if (has_values(&parsed.schedule, streams)) bytes = stream_as_bytes(&streams[result], last);
        free(streams + ABSENT);
    }
    release(&parsed);
    return bytes || PyErr_Occurred() ? bytes : Py_NewRef(Py_None);
}

static PyObject *one_point(PyObject *module, PyObject *args) {
    PyObject *operations, *earlier, *wanted, *results = NULL;
    Parsed parsed = {0};
    Stream *streams;
    if (!PyArg_ParseTuple(args, "OO!O!", &operations, &PyTuple_Type, &earlier, &PyTuple_Type, &wanted))
        return NULL;
    if (read_schedule(&parsed, operations) && read_earlier(&parsed.schedule, earlier) &&
        (streams = run_once(&parsed.schedule))) {
        results = PyList_New(PyTuple_Size(wanted));
        for (Py_ssize_t i = 0; results && i < PyTuple_Size(wanted); i++) {
            long index;
            PyObject *bytes = NULL;
            if (read_index(wanted, i, 0, parsed.schedule.count - 1, &index))
                bytes = stream_as_bytes(&streams[index], parsed.schedule.operations[index].last);
            if (!bytes || PyList_SetItem(results, i, bytes)) Py_CLEAR(results);
        }
        free(streams + ABSENT);
    }
    release(&parsed);
    return results;
}

static PyObject *to_floats(PyObject *module, PyObject *args) {
    const char *data;
    Py_ssize_t size, start, stop, doubtful = 0;
    int derivatives;
    double tolerance;
    if (!PyArg_ParseTuple(args, "y#nnpd", &data, &size, &start, &stop, &derivatives, &tolerance))
        return NULL;
    if (start < 0 || stop < start || (size_t)stop > (size_t)size / sizeof(Guarded))
        return refuse("the range is not within the stream"), NULL;
    PyObject *floats = PyList_New(stop - start);
    Factorial scale = ONE;
    for (Py_ssize_t k = derivatives ? 0 : start; floats && k < stop; k++) {
        if (derivatives && k > 1) scale = times(scale, (long)k);
        if (k < start) continue;
        Guarded x;
        memcpy(&x, data + (size_t)k * sizeof x, sizeof x);
        double rounded = trusted(x, &scale, tolerance);
        PyObject *item = PyFloat_FromDouble(rounded);
        doubtful += isnan(rounded) != 0;
        if (!item || PyList_SetItem(floats, k - start, item)) Py_CLEAR(floats);
    }
    return floats ? Py_BuildValue("Nn", floats, doubtful) : NULL;
}

/* Where the results of many points go: coefficient k of point p is data[k * stride + p]. */
typedef struct {
    double *data;
    size_t stride, points;
    long result, last;
    int derivatives;
    double tolerance;
} Output;

static int run_tiles(const Schedule *schedule, const Tiles *tiles, const Output *out) {
    int finite = 1;
    for (size_t first = 0; first < out->points; first += TILE) {
        size_t points = out->points - first < TILE ? out->points - first : TILE;
        run_tile(schedule, tiles, first, points);
        finite &= write_tile(&tiles[out->result], out->last, out->derivatives, out->data + first,
                             out->stride, points);
    }
    return finite;
}

static int run_each_guarded(const Schedule *schedule, Stream *streams, const Output *out) {
    int finite = 1;
    for (size_t point = 0; point < out->points; point++) {
        Factorial scale = ONE;
        run_flushing(schedule, streams, point);
        for (long k = 0; k <= out->last; k++) {
            if (out->derivatives && k > 1) scale = times(scale, k);
            double rounded = trusted(load(&streams[out->result], k), &scale, out->tolerance);
            out->data[(size_t)k * out->stride + point] = rounded;
            finite &= !isnan(rounded);
        }
    }
    return finite;
}

static PyObject *run_points(const Schedule *schedule, const Output *out) {
    int finite;
    Stream *streams = NULL;
    Tiles *tiles = NULL;
    if (out->tolerance != 0 ? !(streams = allocate_streams(schedule))
                           : !(tiles = allocate_tiles(schedule)))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    finite = streams ? run_each_guarded(schedule, streams, out) : run_tiles(schedule, tiles, out);
    Py_END_ALLOW_THREADS
    free(streams ? (void *)(streams + ABSENT) : (void *)(tiles + ABSENT));
    return PyBool_FromLong(finite);
}

static PyObject *many_points(PyObject *module, PyObject *args) {
    PyObject *operations, *columns, *array, *finite = NULL;
    Py_ssize_t start, stop;
    Py_buffer view;
    Parsed parsed = {0};
    Output out;
    if (!PyArg_ParseTuple(args, "OlO!Onnpd", &operations, &out.result, &PyTuple_Type, &columns,
                          &array, &start, &stop, &out.derivatives, &out.tolerance) ||
        !read_doubles(array, &view, PyBUF_WRITABLE))
        return NULL;
    if (view.ndim != 2 || start < 0 || stop < start || stop > view.shape[1]) {
        refuse("the points are not within the output");
    } else if (read_columns(&parsed, columns, stop - start) && read_schedule(&parsed, operations)) {
        if (out.result < 0 || out.result >= parsed.schedule.count ||
            view.shape[0] > parsed.schedule.operations[out.result].last + 1) {
            refuse("the result does not fill the output");
        } else {
            out.data = (double *)view.buf + start;
            out.stride = (size_t)view.shape[1];
            out.points = (size_t)(stop - start);
            out.last = (long)view.shape[0] - 1;
            finite = run_points(&parsed.schedule, &out);
        }
    }
    release(&parsed);
    PyBuffer_Release(&view);
    return finite;
}

static PyMethodDef methods[] = {
    {"one_point", one_point, METH_VARARGS, NULL},
    {"plain_point", plain_point, METH_VARARGS, NULL},
    {"to_floats", to_floats, METH_VARARGS, NULL},
    {"many_points", many_points, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "_kernel", NULL, 0, methods, NULL, NULL, NULL, NULL,
};

PyMODINIT_FUNC PyInit__kernel(void) {
    for (int i = 0; i < FIELDS; i++)
        if (!(fields[i] = PyUnicode_InternFromString(FIELD_NAMES[i]))) return NULL;
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddStringConstant(module, "INSTRUCTIONS", choose_instruction_set()) ||
                   PyModule_AddIntConstant(module, "TERM_SIZE", sizeof(Guarded))))
        Py_CLEAR(module);
    return module;
}
