/* _core.Pack: a gdtool_pack, whose input comes from a Python function. */
#include "python/core/core.h"

struct pack_object {
    PyObject base;
    struct gdtool_pack *handle;
    struct gdtool_options options;
    PyObject *source;
};

static PyObject *new_pack(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords))
{
    PyObject *source;
    struct reading reading;
    uint64_t nbytes;
    if (!PyArg_ParseTuple(arguments, "OO&O&", &source, core_to_reading, &reading, core_to_count,
                          &nbytes))
        return NULL;
    struct pack_object *pack = (struct pack_object *)PyType_GenericAlloc(type, 0);
    if (!pack)
        return NULL;
    Py_INCREF(source);
    pack->source = source;
    pack->options = reading.options;
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result = gdtool_pack_new(&pack->handle, core_read_source, source, nbytes,
                                         &pack->options, &error));
    if (!core_check(result, &error))
        Py_CLEAR(pack);
    return (PyObject *)pack;
}

static int traverse(struct pack_object *pack, visitproc visit, void *arg)
{
    Py_VISIT(Py_TYPE(&pack->base));
    Py_VISIT(pack->source);
    return 0;
}

static void free_pack(struct pack_object *pack)
{
    PyObject_GC_UnTrack(pack);
    gdtool_pack_free(pack->handle);
    Py_DECREF(pack->source);
    core_free_object(&pack->base);
}

static PyObject *names(PyObject *self, PyObject *Py_UNUSED(nothing))
{
    const struct gdtool_pack *pack = ((struct pack_object *)self)->handle;
    PyObject *list = PyList_New((Py_ssize_t)gdtool_pack_nentries(pack));
    struct gdtool_entry entry;
    for (size_t i = 0; list && gdtool_pack_entry(pack, i, &entry, NULL) == GDTOOL_OK; i++) {
        PyObject *name = PyUnicode_FromString(entry.name);
        if (!name || PyList_SetItem(list, (Py_ssize_t)i, name) < 0)
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *open_entry(PyObject *self, PyObject *arguments)
{
    const struct pack_object *pack = (struct pack_object *)self;
    const char *name;
    if (!PyArg_ParseTuple(arguments, "s", &name))
        return NULL;
    struct gdtool_reader *reader;
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result =
                    gdtool_reader_new_entry(&reader, pack->handle, name, &pack->options, &error));
    if (result == GDTOOL_NOT_FOUND)
        return PyErr_Format(PyExc_KeyError, "the pack has no entry '%s'", name);
    return core_wrap_reader(result, &error, reader, pack->source);
}

bool core_add_pack(PyObject *module)
{
    static PyMethodDef methods[] = {
        {"names", names, METH_NOARGS, NULL},
        {"open", open_entry, METH_VARARGS, NULL},
        {0},
    };
    static PyType_Slot slots[] = {
        {Py_tp_new, new_pack},
        {Py_tp_traverse, traverse},
        {Py_tp_dealloc, free_pack},
        {Py_tp_methods, methods},
        {0},
    };
    static PyType_Spec spec = {"gdtool._core.Pack", sizeof(struct pack_object), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC, slots};
    return core_add_type(module, &spec);
}
