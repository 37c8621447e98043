/* _core.Reader: a gdtool_reader, whose input comes from a Python function. */
#include "python/core/core.h"

#include "api/reader.h"
#include "base/bytes.h"

struct reader_object {
    PyObject base;
    struct gdtool_reader *handle;
    PyObject *owner;
    bool is_busy; /* the BufferedReader above has the lock, so this only keeps memory safe */
};

static PyTypeObject *reader_type;

int core_read_source(void *context, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    PyGILState_STATE state = PyGILState_Ensure();
    PyObject *data =
        PyErr_Occurred()
            ? NULL
            : PyObject_CallFunction(context, "Kn", (unsigned long long)offset, (Py_ssize_t)nbytes);
    Py_buffer view;
    bool ok = data && core_borrow(data, &view);
    if (ok) {
        *nread = (size_t)view.len; /* the library refuses more than it asked for */
        if (*nread)
            memcpy(to, view.buf, min_u64(*nread, nbytes));
        PyBuffer_Release(&view);
    }
    Py_XDECREF(data);
    PyGILState_Release(state);
    return !ok;
}

PyObject *core_wrap_reader(enum gdtool_result result, const struct gdtool_error *error,
                           struct gdtool_reader *handle, PyObject *owner)
{
    struct reader_object *reader = core_check(result, error)
                                       ? (struct reader_object *)PyType_GenericAlloc(reader_type, 0)
                                       : NULL;
    if (!reader) {
        gdtool_reader_free(handle);
        return NULL;
    }
    Py_INCREF(owner);
    reader->owner = owner;
    reader->handle = handle;
    return &reader->base;
}

static PyObject *new_reader(PyTypeObject *Py_UNUSED(type), PyObject *arguments,
                            PyObject *Py_UNUSED(keywords))
{
    PyObject *source;
    struct reading reading;
    uint64_t nbytes = GDTOOL_UNKNOWN_NBYTES;
    if (!PyArg_ParseTuple(arguments, "OO&|O&", &source, core_to_reading, &reading, core_to_count,
                          &nbytes))
        return NULL;
    struct gdtool_reader *handle;
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result = gdtool_reader_new(&handle, core_read_source, source, nbytes,
                                           &reading.options, &error));
    return core_wrap_reader(result, &error, handle, source);
}

static int traverse(struct reader_object *reader, visitproc visit, void *arg)
{
    Py_VISIT(Py_TYPE(&reader->base));
    Py_VISIT(reader->owner);
    return 0;
}

static void free_reader(struct reader_object *reader)
{
    PyObject_GC_UnTrack(reader);
    gdtool_reader_free(reader->handle);
    Py_DECREF(reader->owner);
    core_free_object(&reader->base);
}

static bool enter(struct reader_object *reader)
{
    if (reader->is_busy)
        return PyErr_Format(PyExc_RuntimeError, "the reader is in use");
    reader->is_busy = true;
    return true;
}

static bool leave(struct reader_object *reader, enum gdtool_result result,
                  const struct gdtool_error *error)
{
    reader->is_busy = false;
    return core_check(result, error);
}

static bool fill(struct reader_object *reader, uint64_t position, void *to, size_t least_nbytes,
                 size_t nbytes, size_t *nread)
{
    struct gdtool_error error;
    enum gdtool_result result;
    if (!enter(reader))
        return false;
    WITHOUT_GIL(result = api_reader_read(reader->handle, position, to, least_nbytes, nbytes, nread,
                                         &error));
    return leave(reader, result, &error);
}

static PyObject *read_into(PyObject *self, PyObject *arguments)
{
    uint64_t position;
    Py_buffer view;
    size_t nread;
    if (!PyArg_ParseTuple(arguments, "O&w*", core_to_count, &position, &view))
        return NULL;
    bool ok = fill((struct reader_object *)self, position, view.buf, 1, (size_t)view.len, &nread);
    PyBuffer_Release(&view);
    return ok ? PyLong_FromSize_t(nread) : NULL;
}

static PyObject *read_bytes(PyObject *self, PyObject *arguments)
{
    uint64_t position, nbytes;
    size_t nread = 0;
    if (!PyArg_ParseTuple(arguments, "O&O&", core_to_count, &position, core_to_count, &nbytes))
        return NULL;
    PyObject *bytes = core_new_bytes(nbytes);
    if (bytes && !fill((struct reader_object *)self, position, PyBytes_AsString(bytes), nbytes,
                       nbytes, &nread))
        Py_CLEAR(bytes);
    return bytes ? core_cut_bytes(bytes, nread) : NULL;
}

static PyObject *size(PyObject *self, PyObject *Py_UNUSED(nothing))
{
    struct reader_object *reader = (struct reader_object *)self;
    struct gdtool_sizes sizes;
    struct gdtool_error error;
    enum gdtool_result result;
    if (!enter(reader))
        return NULL;
    WITHOUT_GIL(result = gdtool_reader_sizes(reader->handle, &sizes, &error));
    return leave(reader, result, &error) ? PyLong_FromUnsignedLongLong(sizes.plain_nbytes) : NULL;
}

bool core_add_reader(PyObject *module)
{
    static PyMethodDef methods[] = {
        {"readinto", read_into, METH_VARARGS, NULL},
        {"read", read_bytes, METH_VARARGS, NULL},
        {"size", size, METH_NOARGS, NULL},
        {0},
    };
    static PyType_Slot slots[] = {
        {Py_tp_new, new_reader},
        {Py_tp_traverse, traverse},
        {Py_tp_dealloc, free_reader},
        {Py_tp_methods, methods},
        {0},
    };
    static PyType_Spec spec = {"gdtool._core.Reader", sizeof(struct reader_object), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC, slots};
    reader_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return reader_type && PyModule_AddType(module, reader_type) == 0;
}
