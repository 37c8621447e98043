/* The module, and its functions on whole buffers. */
#include "python/core/core.h"

#include "base/bytes.h"
#include "container/format.h"

/* Compressed data, from where the caller's offset says. */
struct packed {
    struct reading reading;
    Py_buffer view;
    const uint8_t *bytes;
    size_t nbytes;
};

static PyObject *compress(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *data;
    struct gdtool_options options;
    Py_buffer in;
    if (!PyArg_ParseTuple(arguments, "OO&", &data, core_to_writing, &options) ||
        !core_borrow(data, &in))
        return NULL;
    size_t capacity = gdtool_compress_bound((size_t)in.len), nbytes = 0;
    PyObject *bytes = core_new_bytes(capacity);
    if (bytes) {
        char *to = PyBytes_AsString(bytes);
        struct gdtool_error error;
        enum gdtool_result result;
        WITHOUT_GIL(result = gdtool_compress(in.buf, (size_t)in.len, to, capacity, &nbytes,
                                             &options, &error));
        if (!core_check(result, &error))
            Py_CLEAR(bytes);
    }
    PyBuffer_Release(&in);
    return bytes ? core_cut_bytes(bytes, nbytes) : NULL;
}

/* Parses the data, a Reading and perhaps `out`, and gives them to `act`. */
static PyObject *with_packed(PyObject *arguments,
                             PyObject *(*act)(const struct packed *packed, PyObject *out))
{
    struct packed packed;
    PyObject *data, *out = Py_None;
    if (!PyArg_ParseTuple(arguments, "OO&|O", &data, core_to_reading, &packed.reading, &out) ||
        !core_borrow(data, &packed.view))
        return NULL;
    size_t nskipped = min_u64(packed.reading.offset, (size_t)packed.view.len);
    packed.bytes = (const uint8_t *)packed.view.buf + nskipped;
    packed.nbytes = (size_t)packed.view.len - nskipped;
    PyObject *result = act(&packed, out);
    PyBuffer_Release(&packed.view);
    return result;
}

static bool measure(const struct packed *packed, uint64_t *nbytes)
{
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result = gdtool_plain_size(packed->bytes, packed->nbytes, nbytes,
                                           &packed->reading.options, &error));
    return core_check(result, &error);
}

static bool decode(const struct packed *packed, void *to, size_t capacity, size_t *nbytes)
{
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result = gdtool_decompress(packed->bytes, packed->nbytes, to, capacity, nbytes,
                                           &packed->reading.options, &error));
    return core_check(result, &error);
}

static bool can_hold(const Py_buffer *out, uint64_t nbytes, const struct packed *packed)
{
    if (nbytes > (size_t)out->len)
        return PyErr_Format(PyExc_ValueError, "out has %zd bytes, and the data needs %llu",
                            out->len, (unsigned long long)nbytes);
    uintptr_t from = (uintptr_t)packed->bytes, to = (uintptr_t)out->buf;
    return from >= to + nbytes || to >= from + packed->nbytes ||
           PyErr_Format(PyExc_ValueError, "out overlaps the compressed data");
}

static PyObject *decompress_packed(const struct packed *packed, PyObject *out)
{
    uint64_t size;
    size_t nbytes = 0;
    if (!measure(packed, &size))
        return NULL;
    if (out == Py_None) {
        PyObject *bytes = core_new_bytes(size);
        if (bytes && !decode(packed, PyBytes_AsString(bytes), size, &nbytes))
            Py_CLEAR(bytes);
        return bytes ? core_cut_bytes(bytes, nbytes) : NULL;
    }
    Py_buffer view;
    if (PyObject_GetBuffer(out, &view, PyBUF_WRITABLE))
        return NULL;
    bool ok = can_hold(&view, size, packed) && decode(packed, view.buf, size, &nbytes);
    PyBuffer_Release(&view);
    return ok ? PyLong_FromSize_t(nbytes) : NULL;
}

static PyObject *size_of_packed(const struct packed *packed, PyObject *Py_UNUSED(out))
{
    uint64_t nbytes;
    return measure(packed, &nbytes) ? PyLong_FromUnsignedLongLong(nbytes) : NULL;
}

/* The caller frees the reader and the regions. */
static enum gdtool_result list_regions(const struct packed *packed, struct gdtool_reader **reader,
                                       struct gdtool_region **regions, size_t *nregions,
                                       struct gdtool_error *error)
{
    struct gdtool_sizes sizes;
    enum gdtool_result result = gdtool_reader_new_memory(reader, packed->bytes, packed->nbytes,
                                                         &packed->reading.options, error);
    if (result == GDTOOL_OK)
        result = gdtool_reader_sizes(*reader, &sizes, error);
    if (result != GDTOOL_OK || !sizes.ntiles)
        return result;
    *regions = calloc(sizes.ntiles, sizeof **regions);
    *error = (struct gdtool_error){"out of memory"};
    return *regions
               ? gdtool_reader_regions(*reader, 0, *regions, NULL, sizes.ntiles, nregions, error)
               : GDTOOL_NO_MEMORY;
}

static PyObject *regions_of_packed(const struct packed *packed, PyObject *Py_UNUSED(out))
{
    struct gdtool_reader *reader;
    struct gdtool_region *regions = NULL;
    size_t nregions = 0;
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result = list_regions(packed, &reader, &regions, &nregions, &error));
    PyObject *table =
        core_check(result, &error)
            ? PyBytes_FromStringAndSize((char *)regions, (Py_ssize_t)(nregions * sizeof *regions))
            : NULL;
    gdtool_reader_free(reader);
    free(regions);
    return table;
}

static PyObject *decompress(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return with_packed(arguments, decompress_packed);
}

static PyObject *plain_size(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return with_packed(arguments, size_of_packed);
}

static PyObject *regions(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return with_packed(arguments, regions_of_packed);
}

static PyObject *check_reading(PyObject *Py_UNUSED(module), PyObject *tuple)
{
    struct reading reading;
    return core_to_reading(tuple, &reading) ? PyLong_FromUnsignedLongLong(reading.offset) : NULL;
}

static PyObject *format_by_suffix(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    const char *path;
    int is_writing;
    if (!PyArg_ParseTuple(arguments, "yp", &path, &is_writing))
        return NULL;
    enum format format = format_of_path(path);
    if (format < FORMAT_NWRITABLE)
        return PyUnicode_FromString(format_name(format));
    if (format != FORMAT_MIXED && is_writing)
        return PyErr_Format(PyExc_ValueError,
                            "%s files can be read but not written; rename it, or give a format",
                            format_info(format)->suffix);
    return PyUnicode_FromString(format_name(FORMAT_GDT));
}

static bool add_exception(PyObject *module, PyObject **exception, const char *name,
                          const char *text, PyObject *bases)
{
    *exception = bases ? PyErr_NewExceptionWithDoc(name, text, bases, NULL) : NULL;
    Py_XDECREF(bases);
    return *exception && PyModule_AddType(module, (PyTypeObject *)*exception) == 0;
}

PyMODINIT_FUNC PyInit__core(void); /* NOLINT(bugprone-reserved-identifier) */
PyMODINIT_FUNC PyInit__core(void)
{
    static PyMethodDef functions[] = {
        {"compress", compress, METH_VARARGS, NULL},
        {"decompress", decompress, METH_VARARGS, NULL},
        {"plain_size", plain_size, METH_VARARGS, NULL},
        {"regions", regions, METH_VARARGS, NULL},
        {"check_reading", check_reading, METH_O, NULL},
        {"format_by_suffix", format_by_suffix, METH_VARARGS, NULL},
        {0},
    };
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "gdtool._core", .m_size = -1,
                                     .m_methods = functions};
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "version", gdtool_version()) == 0 &&
        PyModule_AddIntConstant(module, "TILE_NBYTES", GDTOOL_TILE_NBYTES) == 0 &&
        add_exception(module, &core_error, "gdtool.Error",
                      "The data is damaged, cut short, not GDeflate, or larger than max_size.",
                      PyTuple_Pack(1, PyExc_Exception)) &&
        add_exception(module, &core_cut_short_error, "gdtool._core.CutShortError",
                      "The data ends too soon.", PyTuple_Pack(2, core_error, PyExc_EOFError)) &&
        core_add_reader(module) && core_add_writer(module))
        return module;
    Py_XDECREF(module);
    return NULL;
}
