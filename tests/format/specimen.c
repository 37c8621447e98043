#include "format/specimen.h"

#include <libdeflate.h>

#include "backend/checksum.h"
#include "base/bytes.h"
#include "codec/filter/steps.h"
#include "container/writer.h"
#include "support/check.h"

void put_bytes(struct buffer *buffer, const void *from, size_t nbytes)
{
    struct error error;
    CHECK(buffer_reserve(buffer, nbytes, &error));
    if (from)
        memcpy(buffer->bytes + buffer->nbytes, from, nbytes);
    else
        memset(buffer->bytes + buffer->nbytes, 0, nbytes);
    buffer->nbytes += nbytes;
}

void put_integer(struct buffer *buffer, uint64_t value, size_t nbytes)
{
    put_bytes(buffer, &value, nbytes);
}

static struct batch make_tiles(struct specimen *specimen, size_t plain_nbytes, size_t tile_nbytes,
                               uint32_t filter)
{
    static uint8_t filtered[TILE_NBYTES];
    struct batch batch;
    struct encoder *encoder = encoder_new(1, SIMD_AUTO);
    CHECK(encoder && batch_init(&batch, batch_limits_for(plain_nbytes / tile_nbytes + 1)));
    for (size_t done = 0; done < plain_nbytes; done += tile_nbytes) {
        size_t nbytes = min_u64(plain_nbytes - done, tile_nbytes);
        uint8_t *plain = batch.plain + batch.plain_nbytes;
        uint64_t number = specimen->ntiles++;
        memset(plain, (int)(1 + number % 255), nbytes);
        for (size_t i = 1; i < min_u64(nbytes, 2 + number % 7 * 16); i++)
            plain[i] = (uint8_t)(1 + (number / 255 + i * i) % 251);
        put_bytes(&specimen->plain, plain, nbytes);
        if (filter)
            filter_apply(SIMD_AUTO, filter, plain, nbytes, filtered);

        uint8_t *tile = batch.compressed + batch.compressed_nbytes;
        size_t size = encoder_encode(encoder, filter ? filtered : plain, nbytes, tile);
        batch_add(&batch, size, nbytes, (struct tile_origin){.filter = filter});
        checksum_stamp(&batch, batch.ntiles - 1);
    }
    encoder_free(encoder);
    return batch;
}

static void put_tile(struct buffer *file, const struct batch *batch, size_t i)
{
    put_bytes(file, batch->compressed + batch->regions[i].src_offset,
              batch->regions[i].compressed_size);
}

static bool append(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    return buffer_append(context, from, nbytes, error);
}

static void put_written(struct buffer *file, const struct batch *batch,
                        struct writer_options options)
{
    struct writer writer;
    struct error error;
    writer_init(&writer, &options, (struct output){file, .write = append}, SIZE_UNKNOWN);
    CHECK(writer_add(&writer, batch, &error) && writer_finish(&writer, &error));
    writer_release(&writer);
}

static void put_gdef(struct buffer *file, const struct batch *batch, size_t plain_nbytes)
{
    put_bytes(file, "GDEF", 4);
    for (size_t i = 0; i < batch->ntiles; i++) {
        put_integer(file, batch->regions[i].compressed_size, 4);
        put_tile(file, batch, i);
    }
    put_integer(file, 1, 4);
    put_integer(file, plain_nbytes % TILE_NBYTES, 4);
    put_integer(file, libdeflate_crc32(0, batch->plain, plain_nbytes), 4);
}

static void put_zarr(struct buffer *file, const struct batch *batch, size_t plain_nbytes)
{
    put_integer(file, plain_nbytes, 8);
    put_integer(file, batch->ntiles, 8);
    for (size_t i = 0; i < batch->ntiles; i++)
        put_integer(file, batch->regions[i].compressed_size, 8);
    put_bytes(file, batch->compressed, batch->compressed_nbytes);
}

static void put_nvcomp(struct buffer *file, const struct batch *batch, size_t plain_nbytes,
                       enum specimen_kind kind)
{
    size_t n = batch->ntiles, area_nbytes = 0;
    bool is_reversed = kind == SPECIMEN_NVCOMP_REVERSED;
    for (size_t i = 0; i < n; i++)
        area_nbytes += round_up(batch->regions[i].compressed_size, 8);
    if (kind == SPECIMEN_NVCOMP_6) {
        put_bytes(file, "\x27\x13\x91\x52\6\0\3", 8);
        const uint64_t fields[] = {area_nbytes, plain_nbytes, n, SPECIMEN_CHUNK_NBYTES,
                                   64 + 16 * n, 1ULL << 32,   1};
        put_bytes(file, fields, sizeof fields);
    } else {
        put_bytes(file, kind == SPECIMEN_NVCOMP_2 ? "\0\0\0\0\2\2\3" : "\x26\x13\x91\x52\5\3\3", 8);
        const uint64_t fields[] = {area_nbytes, plain_nbytes,          n,           1,
                                   0,           SPECIMEN_CHUNK_NBYTES, 72 + 16 * n, 1};
        put_bytes(file, fields, sizeof fields);
    }

    for (size_t i = 0, offset = 0; i < n; i++) {
        size_t end = offset + round_up(batch->regions[i].compressed_size, 8);
        put_integer(file, is_reversed ? area_nbytes - end : offset, 8);
        offset = end;
    }
    for (size_t i = 0; i < n; i++)
        put_integer(file, batch->regions[i].compressed_size, 8);
    for (size_t place = 0; place < n; place++) {
        size_t i = is_reversed ? n - 1 - place : place;
        put_tile(file, batch, i);
        put_bytes(file, NULL, batch->regions[i].compressed_size % 8);
    }
}

struct stream_info specimen_add(struct specimen *specimen, enum specimen_kind kind,
                                size_t plain_nbytes)
{
    static const enum format formats[] = {
        FORMAT_GDT,      FORMAT_GDT,    FORMAT_DSTORAGE, FORMAT_DSTORAGE,
        FORMAT_DSTORAGE, FORMAT_GDEF,   FORMAT_NVCOMP,   FORMAT_NVCOMP,
        FORMAT_NVCOMP,   FORMAT_NVCOMP, FORMAT_ZARR,     FORMAT_RAW,
    };
    struct buffer *file = &specimen->file;
    struct stream_info stream = {formats[kind], .offset = file->nbytes,
                                 .plain_offset = specimen->plain.nbytes,
                                 .plain_nbytes = plain_nbytes};
    struct numbers numbers = {.word_nbytes = 2, .nplanes = 2, .order = 1, .distance_nwords = 1};
    struct batch batch =
        make_tiles(specimen, plain_nbytes,
                   stream.format == FORMAT_NVCOMP ? SPECIMEN_CHUNK_NBYTES : TILE_NBYTES,
                   kind == SPECIMEN_FILTERED ? filter_of_numbers(numbers) : FILTER_NONE);

    if (kind == SPECIMEN_DEMO) {
        put_bytes(file, "GDEFLATE", 8);
        put_integer(file, plain_nbytes, 8);
    }
    if (kind == SPECIMEN_GDF1) {
        put_bytes(file, "GDF1\1\0\x20", 8);
        const uint64_t fields[] = {1, plain_nbytes, 8 + 4 * batch.ntiles + batch.compressed_nbytes};
        put_bytes(file, fields, sizeof fields);
    }
    if (stream.format == FORMAT_GDEF)
        put_gdef(file, &batch, plain_nbytes);
    else if (stream.format == FORMAT_ZARR)
        put_zarr(file, &batch, plain_nbytes);
    else if (stream.format == FORMAT_NVCOMP)
        put_nvcomp(file, &batch, plain_nbytes, kind);
    else if (stream.format == FORMAT_RAW)
        put_bytes(file, batch.compressed, batch.compressed_nbytes);
    else
        put_written(file, &batch,
                    (struct writer_options){stream.format, .filter = kind == SPECIMEN_FILTERED});

    stream.compressed_nbytes = file->nbytes - stream.offset;
    stream.ntiles = batch.ntiles;
    batch_release(&batch);
    return stream;
}

void specimen_release(struct specimen *specimen)
{
    buffer_release(&specimen->file);
    buffer_release(&specimen->plain);
    specimen->ntiles = 0;
}
