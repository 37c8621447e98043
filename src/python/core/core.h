/* gdtool._core: gdtool.h for Python. gdtool/_core.pyi has its interface. It keeps to the stable
 * ABI, so that one build serves every CPython. */
#ifndef GDTOOL_PYTHON_CORE_H
#define GDTOOL_PYTHON_CORE_H

#define Py_LIMITED_API 0x03090000
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdbool.h>

#include "gdtool.h"

/* Buffers joined the stable ABI in 3.11, in the form that they had in 3.9 and 3.10. Declaring them
 * here keeps those two releases, and still lets the compiler refuse all else that is newer. */
#ifndef PyBUF_SIMPLE
typedef struct {
    void *buf;
    PyObject *obj;
    Py_ssize_t len, itemsize;
    int readonly, ndim;
    char *format;
    Py_ssize_t *shape, *strides, *suboffsets;
    void *internal;
} Py_buffer;
PyAPI_FUNC(int) PyObject_GetBuffer(PyObject *object, Py_buffer *view, int flags);
PyAPI_FUNC(void) PyBuffer_Release(Py_buffer *view);
#define PyBUF_SIMPLE 0
#define PyBUF_WRITABLE 1
#endif

/* Lets other threads run meanwhile. */
#define WITHOUT_GIL(statement)                                                                     \
    do {                                                                                           \
        PyThreadState *saved = PyEval_SaveThread();                                                \
        statement;                                                                                 \
        PyEval_RestoreThread(saved);                                                               \
    } while (0)

/* Whatever returns false, 0 or NULL here has raised an exception. */

/* ---- convert.c ---- */

/* gdtool.Error, and its subclass that is also an EOFError. */
extern PyObject *core_error, *core_cut_short_error;

/* Raises for a failure of the library. An exception from the caller's file takes its place. */
bool core_check(enum gdtool_result result, const struct gdtool_error *error);

struct reading {
    struct gdtool_options options;
    uint64_t offset;
};

/* Converters for "O&". The last two take the tuples of _core.pyi. */
int core_to_count(PyObject *number, uint64_t *count);
int core_to_reading(PyObject *tuple, struct reading *reading);
int core_to_writing(PyObject *tuple, struct gdtool_options *options);

/* The bytes of any buffer, copied only if they are not contiguous. Release the view. */
bool core_borrow(PyObject *data, Py_buffer *view);

/* A bytes object for the library to fill. */
PyObject *core_new_bytes(uint64_t nbytes);

/* Takes such an object, and returns its first `nbytes` with no second copy of a large one. */
PyObject *core_cut_bytes(PyObject *bytes, size_t nbytes);

bool core_add_type(PyObject *module, PyType_Spec *spec);

/* The end of a tp_dealloc. */
void core_free_object(PyObject *object);

/* ---- pack.c ---- */

bool core_add_pack(PyObject *module);

/* ---- reader.c ---- */

bool core_add_reader(PyObject *module);

/* Its context is a _core.pyi Source. */
gdtool_read_function core_read_source;

/* A _core.Reader, from the outcome of making `handle`. It frees that even if this fails, and keeps
 * `owner` alive until then. */
PyObject *core_wrap_reader(enum gdtool_result result, const struct gdtool_error *error,
                           struct gdtool_reader *handle, PyObject *owner);

/* ---- writer.c ---- */

bool core_add_writer(PyObject *module);

#endif
