/* _core.Writer: a gdtool_writer, whose output goes to a Python file.
 *
 * It runs no Python code but the file's own, so Ctrl-C cannot come between two halves of a write.
 *
 * The collector does not know it. That finalizes the objects of a cycle in any order, and a stream
 * that was completed before the last of them had written would be valid but short. This object
 * and its file outlast all the finalizers, and the stream is completed when it is freed. */
#include "python/core/core.h"

#include <errno.h>
#include <pthread.h>

struct writer_object {
    PyObject base;
    struct gdtool_writer *handle; /* NULL once it is closed */
    unsigned nforks;              /* when it was made */
    uint64_t position;

    PyObject *file; /* NULL until it is attached */
    int is_ours, is_raw, is_buffered;
    int follows; /* the file has a stream already */

    PyThread_type_lock lock;
    unsigned long holder;
};

/* A child must leave its parent's writers alone: the stream is not its own, and a thread that it
 * lacks may be in the midst of a call. */
static unsigned nforks;

#ifndef _WIN32
static void count_fork(void)
{
    nforks++;
}
#endif

static bool is_open(const struct writer_object *writer)
{
    return writer->handle && writer->file && writer->nforks == nforks;
}

static bool call_file(struct writer_object *writer, const char *method)
{
    PyObject *result = PyObject_CallMethod(writer->file, method, NULL);
    Py_XDECREF(result);
    return result;
}

/* Any file may take a part. One that is not raw need not give a count. */
static bool write_some(struct writer_object *writer, const char *from, size_t nbytes,
                       size_t *nwritten)
{
    PyObject *count = PyObject_CallMethod(writer->file, "write", "y#", from, (Py_ssize_t)nbytes);
    if (!count)
        return false;
    bool would_block = writer->is_raw && count == Py_None;
    *nwritten = PyLong_CheckExact(count) ? PyLong_AsSize_t(count) : nbytes;
    Py_DECREF(count);
    if (*nwritten > nbytes || (!*nwritten && !writer->is_raw))
        *nwritten = nbytes;
    if (would_block) {
        errno = EAGAIN;
        PyErr_SetFromErrno(PyExc_BlockingIOError);
    }
    return !PyErr_Occurred();
}

static int write_to_file(void *context, const void *from, size_t nbytes)
{
    struct writer_object *writer = context;
    PyGILState_STATE state = PyGILState_Ensure();
    bool ok = !PyErr_Occurred();
    for (size_t done = 0, more = 0; ok && done < nbytes; done += more)
        ok = write_some(writer, (const char *)from + done, nbytes - done, &more);
    /* What stayed in its buffer, a forked child would write a second time. */
    ok = ok && (!writer->is_buffered || call_file(writer, "flush"));
    PyGILState_Release(state);
    return !ok;
}

static PyObject *new_writer(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords))
{
    struct gdtool_options options;
    if (!PyArg_ParseTuple(arguments, "O&", core_to_writing, &options))
        return NULL;
    struct writer_object *writer = (struct writer_object *)PyType_GenericAlloc(type, 0);
    if (!writer)
        return NULL;
    writer->nforks = nforks;
    writer->lock = PyThread_allocate_lock();
    if (!writer->lock)
        PyErr_NoMemory();
    struct gdtool_error error;
    if (core_check(gdtool_writer_new(&writer->handle, write_to_file, writer, &options, &error),
                   &error))
        return &writer->base;
    Py_DECREF(&writer->base);
    return NULL;
}

static PyObject *attach(PyObject *self, PyObject *arguments)
{
    struct writer_object *writer = (struct writer_object *)self;
    if (writer->file)
        return PyErr_Format(PyExc_ValueError, "the writer has a file");
    PyObject *file;
    if (!PyArg_ParseTuple(arguments, "Opppp", &file, &writer->is_ours, &writer->is_raw,
                          &writer->is_buffered, &writer->follows))
        return NULL;
    Py_INCREF(file);
    writer->file = file;
    return Py_BuildValue("");
}

static bool lock(struct writer_object *writer)
{
    unsigned long thread = PyThread_get_thread_ident();
    if (writer->holder == thread)
        return PyErr_Format(PyExc_RuntimeError, "reentrant call inside a gdtool file");
    if (!PyThread_acquire_lock(writer->lock, NOWAIT_LOCK))
        WITHOUT_GIL(PyThread_acquire_lock(writer->lock, WAIT_LOCK));
    writer->holder = thread;
    return true;
}

static void unlock(struct writer_object *writer)
{
    writer->holder = 0;
    PyThread_release_lock(writer->lock);
}

/* Takes the lock of a writer that is open. */
static bool enter(struct writer_object *writer)
{
    if (is_open(writer)) {
        if (!lock(writer))
            return false;
        if (is_open(writer))
            return true;
        unlock(writer);
    }
    return PyErr_Format(PyExc_ValueError, "I/O operation on closed file");
}

/* An empty append adds nothing, since several empty Zarr chunks could not be read back. */
static bool has_stream(const struct writer_object *writer)
{
    return writer->position || !writer->follows;
}

static PyObject *write_data(PyObject *self, PyObject *data)
{
    struct writer_object *writer = (struct writer_object *)self;
    Py_buffer view;
    if (!core_borrow(data, &view))
        return NULL;
    size_t nbytes = (size_t)view.len;
    bool ok = enter(writer);
    if (ok) {
        struct gdtool_error error;
        enum gdtool_result result;
        WITHOUT_GIL(result = gdtool_writer_write(writer->handle, view.buf, nbytes, &error));
        ok = core_check(result, &error);
        writer->position += ok ? nbytes : 0;
        unlock(writer);
    }
    PyBuffer_Release(&view);
    return ok ? PyLong_FromSize_t(nbytes) : NULL;
}

static PyObject *flush(PyObject *self, PyObject *Py_UNUSED(nothing))
{
    struct writer_object *writer = (struct writer_object *)self;
    struct gdtool_error error;
    enum gdtool_result result = GDTOOL_OK;
    if (!enter(writer))
        return NULL;
    if (has_stream(writer))
        WITHOUT_GIL(result = gdtool_writer_flush(writer->handle, &error));
    unlock(writer);
    return core_check(result, &error) ? Py_BuildValue("") : NULL;
}

/* A failure is left raised. */
static void finish(struct writer_object *writer)
{
    struct gdtool_writer *handle = writer->handle;
    struct gdtool_error error;
    enum gdtool_result result = GDTOOL_OK;
    writer->handle = NULL;
    if (handle && writer->file && has_stream(writer))
        WITHOUT_GIL(result = gdtool_writer_finish(handle, NULL, &error));
    gdtool_writer_free(handle);
    core_check(result, &error);
}

/* Closes the file even after a failure, and then reports that failure. */
static bool close_file(struct writer_object *writer)
{
    if (!writer->is_ours)
        return !PyErr_Occurred();
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    bool ok = call_file(writer, "close") && !type;
    if (type)
        PyErr_Restore(type, value, traceback);
    return ok;
}

static PyObject *close_writer(PyObject *self, PyObject *Py_UNUSED(nothing))
{
    struct writer_object *writer = (struct writer_object *)self;
    if (writer->nforks == nforks) {
        if (!lock(writer))
            return NULL;
        finish(writer);
        unlock(writer);
    }
    return close_file(writer) ? Py_BuildValue("") : NULL;
}

static void free_writer(struct writer_object *writer)
{
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    if (writer->nforks == nforks)
        finish(writer);
    if (!close_file(writer))
        PyErr_WriteUnraisable(writer->file);
    PyErr_Restore(type, value, traceback);
    Py_XDECREF(writer->file);
    if (writer->lock)
        PyThread_free_lock(writer->lock);
    core_free_object(&writer->base);
}

static PyObject *get_closed(PyObject *self, void *Py_UNUSED(closure))
{
    return PyBool_FromLong(!is_open((struct writer_object *)self));
}

static PyObject *get_position(PyObject *self, void *Py_UNUSED(closure))
{
    return PyLong_FromUnsignedLongLong(((struct writer_object *)self)->position);
}

bool core_add_writer(PyObject *module)
{
    static PyMethodDef methods[] = {
        {"attach", attach, METH_VARARGS, NULL},
        {"write", write_data, METH_O, NULL},
        {"flush", flush, METH_NOARGS, NULL},
        {"close", close_writer, METH_NOARGS, NULL},
        {0},
    };
    static PyGetSetDef properties[] = {
        {"closed", .get = get_closed},
        {"position", .get = get_position},
        {0},
    };
    static PyType_Slot slots[] = {
        {Py_tp_new, new_writer},
        {Py_tp_dealloc, free_writer},
        {Py_tp_methods, methods},
        {Py_tp_getset, properties},
        {0},
    };
    static PyType_Spec spec = {"gdtool._core.Writer", sizeof(struct writer_object), 0,
                               Py_TPFLAGS_DEFAULT, slots};
#ifndef _WIN32
    if (pthread_atfork(NULL, NULL, count_fork))
        return PyErr_NoMemory();
#endif
    return core_add_type(module, &spec);
}
