#include "api/caller_io.h"

#include <inttypes.h>

#include "base/bytes.h"

_Static_assert(GDTOOL_UNKNOWN_NBYTES == SIZE_UNKNOWN, "the size is passed on as it is");

struct caller_input caller_input_in_memory(const void *bytes, size_t nbytes)
{
    return (struct caller_input){
        .nbytes = nbytes,
        .memory = {.bytes = nbytes ? bytes : "", .nbytes = nbytes},
    };
}

struct caller_input caller_input_part(const struct caller_input *input, uint64_t start,
                                      uint64_t nbytes)
{
    if (!input->read)
        return caller_input_in_memory(input->memory.bytes + start, nbytes);
    return (struct caller_input){input->read, input->context, start, .nbytes = nbytes};
}

static bool call_read(void *context, uint8_t *to, size_t nbytes, size_t *nread, struct error *error)
{
    struct caller_input *input = context;
    nbytes = min_u64(nbytes, input->nbytes - min_u64(input->offset, input->nbytes));
    *nread = 0;
    uint64_t offset = input->start + input->offset;
    if (nbytes && (input->read(input->context, offset, to, nbytes, nread) || *nread > nbytes))
        return error_set_kind(error, ERROR_IO, "the read function failed at byte %" PRIu64, offset);
    input->offset += *nread;
    return true;
}

static bool set_offset(void *context, uint64_t offset, struct error *error)
{
    (void)error;
    ((struct caller_input *)context)->offset = offset;
    return true;
}

struct input caller_input_start(struct caller_input *input)
{
    input->offset = input->memory.offset = 0;
    if (!input->read)
        return memory_input(&input->memory);
    return (struct input){
        .context = input, .read = call_read, .seek = set_offset, .nbytes = input->nbytes};
}

static bool call_write(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    struct caller_output *output = context;
    if (output->is_holding)
        return buffer_append(&output->held, from, nbytes, error);
    if (output->write(output->context, from, nbytes))
        return error_set_kind(error, ERROR_IO, "the write function failed at byte %" PRIu64,
                              output->nbytes);
    output->nbytes += nbytes;
    return true;
}

static bool store_at(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                     struct error *error)
{
    const struct caller_output *output = context;
    if (offset > output->capacity || nbytes > output->capacity - offset)
        return error_set_kind(error, ERROR_NO_ROOM, "%s", gdtool_result_text(GDTOOL_NO_ROOM));
    memcpy(output->bytes + offset, from, nbytes);
    return true;
}

static bool store(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    struct caller_output *output = context;
    if (!store_at(output, output->nbytes, from, nbytes, error))
        return false;
    output->nbytes += nbytes;
    return true;
}

struct output caller_output_start(struct caller_output *output)
{
    if (output->write)
        return (struct output){.context = output, .write = call_write};
    return (struct output){
        .context = output, .write = store, .rewrite = store_at, .write_at = store_at};
}

bool caller_output_flush(struct caller_output *output, struct error *error)
{
    size_t nbytes = output->held.nbytes;
    output->is_holding = false;
    output->held.nbytes = 0;
    return !nbytes || call_write(output, output->held.bytes, nbytes, error);
}
