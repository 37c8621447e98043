/* The module, and its functions on whole buffers. */
#include "python/core/core.h"

#include "base/bytes.h"
#include "container/format.h"

/* Compressed data, from where the caller's offset says. */
struct packed {
    const uint8_t *bytes;
    size_t nbytes;
    struct gdtool_reader *reader;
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

/* Parses the data, a Reading and perhaps `out`, and gives them to `act` with a reader. */
static PyObject *with_packed(PyObject *arguments,
                             PyObject *(*act)(const struct packed *packed, PyObject *out))
{
    struct reading reading;
    Py_buffer view;
    PyObject *data, *out = Py_None;
    if (!PyArg_ParseTuple(arguments, "OO&|O", &data, core_to_reading, &reading, &out) ||
        !core_borrow(data, &view))
        return NULL;
    size_t nskipped = min_u64(reading.offset, (size_t)view.len);
    struct packed packed = {(const uint8_t *)view.buf + nskipped, (size_t)view.len - nskipped,
                            NULL};
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result = gdtool_reader_new_memory(&packed.reader, packed.bytes, packed.nbytes,
                                                  &reading.options, &error));
    PyObject *answer = core_check(result, &error) ? act(&packed, out) : NULL;
    gdtool_reader_free(packed.reader);
    PyBuffer_Release(&view);
    return answer;
}

static bool measure(const struct packed *packed, struct gdtool_sizes *sizes)
{
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result = gdtool_reader_sizes(packed->reader, sizes, &error));
    return core_check(result, &error);
}

/* Decodes from byte *done up to byte `end` of `plain`, or to the end of the data. */
static bool decode(const struct packed *packed, char *plain, size_t end, size_t *done)
{
    struct gdtool_error error;
    enum gdtool_result result;
    size_t nread;
    WITHOUT_GIL(result = gdtool_reader_read(packed->reader, *done, plain + *done, end - *done,
                                            &nread, &error));
    *done += nread;
    return core_check(result, &error);
}

static PyObject *decompress_to_bytes(const struct packed *packed)
{
    /* Less than a tile needs no pass over the tables, which would add a tenth to a small call. */
    size_t done = 0;
    PyObject *bytes = core_new_bytes(GDTOOL_TILE_NBYTES);
    bool ok = bytes && decode(packed, PyBytes_AsString(bytes), GDTOOL_TILE_NBYTES, &done);
    if (ok && done == GDTOOL_TILE_NBYTES) {
        struct gdtool_sizes sizes;
        PyObject *start = bytes;
        bytes = measure(packed, &sizes) ? core_new_bytes(max_u64(sizes.plain_nbytes, done)) : NULL;
        if (bytes)
            memcpy(PyBytes_AsString(bytes), PyBytes_AsString(start), done);
        Py_DECREF(start);
        ok = bytes && decode(packed, PyBytes_AsString(bytes), (size_t)PyBytes_Size(bytes), &done);
    }
    if (ok)
        return core_cut_bytes(bytes, done);
    Py_XDECREF(bytes);
    return NULL;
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
    if (out == Py_None)
        return decompress_to_bytes(packed);
    Py_buffer view;
    if (PyObject_GetBuffer(out, &view, PyBUF_WRITABLE))
        return NULL;
    struct gdtool_sizes sizes;
    size_t done = 0;
    bool ok = measure(packed, &sizes) && can_hold(&view, sizes.plain_nbytes, packed) &&
              decode(packed, view.buf, sizes.plain_nbytes, &done);
    PyBuffer_Release(&view);
    return ok ? PyLong_FromSize_t(done) : NULL;
}

static PyObject *size_of_packed(const struct packed *packed, PyObject *Py_UNUSED(out))
{
    struct gdtool_sizes sizes;
    return measure(packed, &sizes) ? PyLong_FromUnsignedLongLong(sizes.plain_nbytes) : NULL;
}

static PyObject *regions_of_packed(const struct packed *packed, PyObject *Py_UNUSED(out))
{
    struct gdtool_sizes sizes;
    if (!measure(packed, &sizes))
        return NULL;
    struct gdtool_region *regions = calloc(sizes.ntiles + 1, sizeof *regions);
    if (!regions)
        return PyErr_NoMemory();
    size_t nregions;
    struct gdtool_error error;
    enum gdtool_result result;
    WITHOUT_GIL(result = gdtool_reader_regions(packed->reader, 0, regions, NULL, sizes.ntiles,
                                               &nregions, &error));
    PyObject *table =
        core_check(result, &error)
            ? PyBytes_FromStringAndSize((char *)regions, (Py_ssize_t)(nregions * sizeof *regions))
            : NULL;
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
        core_add_pack(module) && core_add_reader(module) && core_add_writer(module))
        return module;
    Py_XDECREF(module);
    return NULL;
}
