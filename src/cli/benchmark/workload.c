#include "cli/benchmark/workload.h"

#include "backend/backend.h"
#include "backend/checksum.h"
#include "base/bytes.h"
#include "io/source.h"

static bool add_tile(struct workload *workload, struct view plain, struct view given,
                     struct tile_traits traits, struct error *error)
{
    if (workload->plain.nbytes + plain.nbytes > WORKLOAD_MAX_NBYTES ||
        workload->given.nbytes > WORKLOAD_MAX_NBYTES)
        return error_set(error, "too large: a benchmark holds at most 1 GiB of plain data");
    struct region region = {workload->given.nbytes, workload->plain.nbytes, given.nbytes,
                            plain.nbytes};
    workload->ntiles++;
    workload->plain_nbytes += plain.nbytes;
    if (given.nbytes) {
        workload->ngiven++;
        workload->given_plain_nbytes += plain.nbytes;
    }
    return buffer_append(&workload->regions, &region, sizeof region, error) &&
           buffer_append(&workload->traits, &traits, sizeof traits, error) &&
           buffer_append(&workload->given, given.bytes, given.nbytes, error) &&
           buffer_append(&workload->plain, plain.bytes, plain.nbytes, error) &&
           buffer_append(&workload->plain, "\0\0\0", -plain.nbytes % 4, error);
}

static bool add_plain(struct workload *workload, struct view file, struct error *error)
{
    for (size_t offset = 0; offset < file.nbytes; offset += TILE_NBYTES) {
        struct view plain = {file.bytes + offset, min_u64(TILE_NBYTES, file.nbytes - offset)};
        if (!add_tile(workload, plain, (struct view){0}, (struct tile_traits){0}, error))
            return false;
    }
    return true;
}

/* Decoding here gives the plain bytes, and makes the tiles safe for the native commands. They come
 * one to a batch, so that the decoder can tell the blocks of each. */
static bool add_batches(struct workload *workload, struct reader *reader, struct batch *batch,
                        struct error *error)
{
    struct backend backend = {.simd = SIMD_NONE, .check = true};
    struct backend_worker worker = {0};
    uint32_t running_crc = 0;
    bool ok = true;
    while (ok && !reader_is_done(reader)) {
        uint64_t plain_offset;
        ok = reader_fill(reader, batch, &plain_offset, error) &&
             backend_decode(&backend, &worker, batch, error) &&
             checksum_verify_streams(batch, &running_crc, error);
        if (ok && batch->ntiles)
            ok = add_tile(workload, (struct view){batch->plain, batch->regions->decompressed_size},
                          (struct view){batch->compressed, batch->regions->compressed_size},
                          (struct tile_traits){batch->origins->filter,
                                               decoder_nblocks(worker.decoder) > GPU_MAX_NBLOCKS},
                          error);
    }
    backend_worker_release(&worker);
    return ok;
}

static bool add_compressed(struct workload *workload, struct view file, bool is_raw,
                           const struct reader_options *options, struct error *error)
{
    struct memory_cursor cursor = {file.bytes, file.nbytes, 0};
    struct batch batch = {0};
    struct reader *reader = reader_new(options, error);
    bool ok =
        reader && (batch_init(&batch, batch_limits_for(1)) || error_no_memory(error)) &&
        reader_start(reader, memory_input(&cursor), is_raw ? READER_RAW : READER_DETECT, error) &&
        add_batches(workload, reader, &batch, error);
    batch_release(&batch);
    reader_free(reader);
    return ok;
}

static void roll_back(struct workload *workload, struct workload before)
{
    struct buffer *olds[] = {&before.plain, &before.given, &before.regions, &before.traits};
    struct buffer *news[] = {&workload->plain, &workload->given, &workload->regions,
                             &workload->traits};
    for (size_t i = 0; i < ARRAY_LENGTH(olds); i++)
        *olds[i] = (struct buffer){news[i]->bytes, olds[i]->nbytes, news[i]->capacity};
    *workload = before;
}

bool workload_add(struct workload *workload, const struct buffer *bytes, enum workload_hint hint,
                  const struct reader_options *options, struct error *error)
{
    const struct workload before = *workload;
    struct view file = {bytes->bytes, bytes->nbytes};
    enum format format = format_of_bytes(file.bytes, file.nbytes);
    bool is_certain =
        format_info(format)->has_tile_checksums || hint != HINT_NONE || options->is_embedded;

    /* The other magic numbers are short enough for plain data to start with them. */
    bool ok = (is_certain || format != FORMAT_MIXED) &&
              add_compressed(workload, file, hint == HINT_RAW, options, error);
    if (!ok && !is_certain) {
        roll_back(workload, before);
        ok = add_plain(workload, file, error);
    }
    if (!ok)
        roll_back(workload, before);
    workload->nfiles += ok;
    return ok;
}

void workload_release(struct workload *workload)
{
    buffer_release(&workload->plain);
    buffer_release(&workload->given);
    buffer_release(&workload->regions);
    buffer_release(&workload->traits);
}

void workload_spoil(const struct workload *workload, const struct batch *output)
{
    for (size_t i = 0; i < output->ntiles; i++) {
        const struct region *region = &output->regions[i];
        const uint8_t *plain = workload_plain_of(workload, region);
        uint8_t *to = output->plain + region->dst_offset;
        for (size_t at = 0; at < region->decompressed_size; at += 4)
            store_le32(to + at, ~load_le32(plain + at));
    }
}

bool workload_verify(const struct workload *workload, const struct batch *output,
                     struct error *error)
{
    for (size_t i = 0; i < output->ntiles; i++) {
        const struct region *region = &output->regions[i];
        if (memcmp(output->plain + region->dst_offset, workload_plain_of(workload, region),
                   region->decompressed_size) != 0)
            return error_set(error, "wrong output in tile %zu", (size_t)output->origins[i].index);
    }
    return true;
}
