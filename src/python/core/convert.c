/* Between Python's values and the library's: exceptions, options and buffers. */
#include "python/core/core.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "api/result.h"
#include "base/bytes.h"
#include "container/format.h"

enum {
    HUGE_PAGE_NBYTES = 2 << 20,
    MAX_COPIED_NBYTES = 64 << 10,
};

_Static_assert(+FORMAT_GDT == GDTOOL_FORMAT_GDT && +FORMAT_DSTORAGE == GDTOOL_FORMAT_DSTORAGE &&
                   +FORMAT_RAW == GDTOOL_FORMAT_RAW && +FORMAT_ZARR == GDTOOL_FORMAT_ZARR,
               "a row of the table of formats has the public number");

PyObject *core_error, *core_cut_short_error;

static PyObject *exception_for(enum gdtool_result result, const struct gdtool_error *error)
{
    switch (result) {
    case GDTOOL_NO_MEMORY:
        return PyExc_MemoryError;
    case GDTOOL_BAD_ARGUMENT:
        return PyExc_ValueError;
    case GDTOOL_IO_FAILED:
        return PyExc_OSError;
    default:
        return result_is_cut_short(error) ? core_cut_short_error : core_error;
    }
}

bool core_check(enum gdtool_result result, const struct gdtool_error *error)
{
    if (PyErr_Occurred())
        return false;
    if (result != GDTOOL_OK)
        PyErr_Format(exception_for(result, error), "%s", error->text);
    return result == GDTOOL_OK;
}

/* A number that is too large for its field means the same as the largest that fits. */
static bool to_count(PyObject *number, const char *name, uint64_t *count)
{
    int overflow;
    PyObject *integer = PyNumber_Index(number);
    if (!integer)
        return false;
    long long value = PyLong_AsLongLongAndOverflow(integer, &overflow);
    Py_DECREF(integer);
    if (value < 0 && overflow <= 0)
        return PyErr_Format(PyExc_ValueError, "%s must not be negative", name);
    *count = overflow ? UINT64_MAX : (uint64_t)value;
    return true;
}

int core_to_count(PyObject *number, uint64_t *count)
{
    return to_count(number, "a size or a position", count);
}

/* Any text would be true, "none" included. */
static bool add_flag(PyObject *value, const char *name, bool when, uint32_t flag, uint32_t *flags)
{
    if (value != Py_None && !PyNumber_Check(value))
        return PyErr_Format(PyExc_TypeError, "%s must be True or False, not %R", name, value);
    int truth = PyObject_IsTrue(value);
    if (truth == when)
        *flags |= flag;
    return truth >= 0;
}

static bool is_named(PyObject *value, const char *name)
{
    return PyUnicode_Check(value) && PyUnicode_CompareWithASCIIString(value, name) == 0;
}

static bool to_format(PyObject *name, uint32_t *format)
{
    for (*format = 0; *format < FORMAT_NWRITABLE; ++*format)
        if (is_named(name, format_name((enum format) * format)))
            return true;
    *format = GDTOOL_FORMAT_DSTORAGE;
    return is_named(name, "gdeflate") ||
           PyErr_Format(PyExc_ValueError,
                        "the format is %R, and must be gdt, dstorage, raw or zarr", name);
}

static bool start_options(PyObject *format, PyObject *threads, struct gdtool_options *options)
{
    uint64_t nthreads = 0;
    *options = (struct gdtool_options)GDTOOL_DEFAULT_OPTIONS;
    bool ok = to_format(format, &options->format) && to_count(threads, "threads", &nthreads);
    options->nthreads = (uint32_t)min_u64(nthreads, UINT32_MAX);
    return ok;
}

int core_to_reading(PyObject *tuple, struct reading *reading)
{
    struct gdtool_options *options = &reading->options;
    PyObject *format, *threads, *max_size, *offset, *check;
    if (!PyArg_UnpackTuple(tuple, "Reading", 5, 5, &format, &threads, &max_size, &offset, &check) ||
        !start_options(format, threads, options))
        return false;
    reading->offset = 0;
    options->flags = offset == Py_None ? 0 : GDTOOL_EMBEDDED;
    return (max_size == Py_None || to_count(max_size, "max_size", &options->max_plain_nbytes)) &&
           (offset == Py_None || to_count(offset, "offset", &reading->offset)) &&
           add_flag(check, "check", false, GDTOOL_NO_CHECK, &options->flags);
}

int core_to_writing(PyObject *tuple, struct gdtool_options *options)
{
    PyObject *format, *threads, *level, *filter;
    uint64_t number = 0;
    bool ok = PyArg_UnpackTuple(tuple, "Writing", 4, 4, &format, &threads, &level, &filter) &&
              start_options(format, threads, options) && to_count(level, "level", &number) &&
              add_flag(filter, "filter", true, GDTOOL_FILTER, &options->flags);
    options->level = (int32_t)min_u64(number, INT32_MAX);
    return ok;
}

bool core_borrow(PyObject *data, Py_buffer *view)
{
    /* Unlike a memoryview, this asks for no format, which an array of datetime64 could not give. */
    if (PyObject_GetBuffer(data, view, PyBUF_SIMPLE) == 0)
        return true;
    if (PyErr_ExceptionMatches(PyExc_TypeError))
        return false;
    PyErr_Clear();
    PyObject *copy = PyBytes_FromObject(data);
    bool ok = copy && PyObject_GetBuffer(copy, view, PyBUF_SIMPLE) == 0;
    Py_XDECREF(copy);
    return ok;
}

PyObject *core_new_bytes(uint64_t nbytes)
{
    if (nbytes > PY_SSIZE_T_MAX / 2)
        return PyErr_NoMemory();
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)nbytes);
#ifdef MADV_HUGEPAGE
    /* Faulting in a result by small pages takes half as long as decoding it does. */
    if (bytes && nbytes >= 2 * HUGE_PAGE_NBYTES) {
        char *start = PyBytes_AsString(bytes);
        size_t nbefore = -(uintptr_t)start % HUGE_PAGE_NBYTES;
        madvise(start + nbefore, (nbytes - nbefore) / HUGE_PAGE_NBYTES * HUGE_PAGE_NBYTES,
                MADV_HUGEPAGE);
    }
#endif
    return bytes;
}

PyObject *core_cut_bytes(PyObject *bytes, size_t nbytes)
{
    if (nbytes == (size_t)PyBytes_Size(bytes))
        return bytes;
    if (nbytes <= MAX_COPIED_NBYTES) {
        PyObject *copy = PyBytes_FromStringAndSize(PyBytes_AsString(bytes), (Py_ssize_t)nbytes);
        Py_DECREF(bytes);
        return copy;
    }
    /* The stable ABI cannot resize bytes, but a BytesIO that is their only owner does. */
    PyObject *io = PyImport_ImportModule("io");
    PyObject *file = io ? PyObject_CallMethod(io, "BytesIO", "O", bytes) : NULL;
    Py_DECREF(bytes);
    PyObject *size = file ? PyObject_CallMethod(file, "truncate", "n", (Py_ssize_t)nbytes) : NULL;
    PyObject *result = size ? PyObject_CallMethod(file, "getvalue", NULL) : NULL;
    Py_XDECREF(size);
    Py_XDECREF(file);
    Py_XDECREF(io);
    return result;
}

bool core_add_type(PyObject *module, PyType_Spec *spec)
{
    PyObject *type = PyType_FromSpec(spec);
    bool ok = type && PyModule_AddType(module, (PyTypeObject *)type) == 0;
    Py_XDECREF(type);
    return ok;
}

void core_free_object(PyObject *object)
{
    PyTypeObject *type = Py_TYPE(object);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(object);
    Py_DECREF((PyObject *)type);
}
