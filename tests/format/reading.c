#include "format/reading.h"

#include "format/scanner.h"
#include "format/specimen.h"
#include "support/check.h"

/* Kept from call to call, as the program keeps them from file to file. */
static struct reader *readers[NWAYS];
static struct scanner *scanner;
static struct backend_worker worker;
static struct batch batch;

/* `bytes` is NULL for a loss. */
static void add_piece(struct reading *reading, uint64_t offset, const uint8_t *bytes,
                      uint64_t nbytes)
{
    CHECK(offset == reading->end || (reading->start && offset > reading->end));
    reading->end = offset + nbytes;
    const uint64_t fields[] = {offset, nbytes, bytes ? libdeflate_crc32(1, bytes, nbytes) : 0};
    reading->digest = libdeflate_crc32(reading->digest, fields, sizeof fields);
    reading->nlosses += !bytes;
    reading->lost_nbytes += bytes ? 0 : nbytes;
    if (reading->plain)
        put_bytes(reading->plain, bytes, nbytes);
}

static bool add_tiles(struct reading *reading, uint64_t offset, bool salvage)
{
    struct backend backend = {.check = reading->way != WAY_UNCHECKED};
    struct error error;
    CHECK(backend_decode_each(&backend, &worker, &batch, &error));
    for (size_t i = 0; i < batch.ntiles; i++) {
        const struct region *region = &batch.regions[i];
        if (batch.faults[i] && !salvage)
            return tile_origin_blame(&batch.origins[i], batch.faults[i], &reading->error);
        add_piece(reading, offset, batch.faults[i] ? NULL : batch.plain + region->dst_offset,
                  region->decompressed_size);
        offset += region->decompressed_size;
    }
    return true;
}

struct reading read_file(struct view file, struct reading reading)
{
    struct reader_options options = {
        .check = reading.way != WAY_UNCHECKED,
        .defers_tiles = reading.way == WAY_DEFERRED,
        .salvage = reading.way >= WAY_SALVAGE,
        .is_salvage_light = reading.way == WAY_LIGHT_SALVAGE,
    };
    struct reader **reader = &readers[reading.way];
    if (!*reader)
        *reader = reader_new(&options, &reading.error);
    CHECK(*reader && (batch.regions || batch_init(&batch, batch_limits_for(5))));

    struct memory_cursor cursor = {file.bytes, file.nbytes, 0};
    struct input input = input_of(&cursor, reading.medium);
    reader_set_range(*reader, (struct range){reading.start, UINT64_MAX});
    reading.ok = reader_start(*reader, input, reading.is_raw, &reading.error);
    while (reading.ok && !reader_is_done(*reader)) {
        uint64_t offset;
        struct error error;
        reading.ok = reader_fill(*reader, &batch, &offset, &reading.error);
        CHECK(!reader_defers(&options, &input) ||
              reader_load(&input, &batch, 0, batch.ntiles, &error));
        reading.ok &= add_tiles(&reading, offset, options.salvage);

        const struct reader_loss *loss = reader_get_loss(*reader);
        if (reading.ok && loss) {
            CHECK(options.salvage && loss->cause.text[0]);
            add_piece(&reading, loss->plain_offset, NULL, loss->plain_nbytes);
            reading.may_be_more |= loss->may_be_more;
        }
    }
    reading.totals = reader_get_totals(*reader);
    CHECK(!reading.ok || reading.start || reading.end == reading.totals.plain_nbytes);
    if (reading.ok)
        reading.error.text[0] = '\0';
    return reading;
}

struct scan {
    struct view file;
    struct input input;
    struct findings findings;
    uint64_t next_offset;
};

static bool read_counted(void *context, uint8_t *to, size_t nbytes, size_t *nread,
                         struct error *error)
{
    struct scan *scan = context;
    CHECK(scan->input.read(scan->input.context, to, nbytes, nread, error));
    scan->findings.nread += *nread;
    return true;
}

static bool pass_seek(void *context, uint64_t offset, struct error *error)
{
    const struct input *input = &((struct scan *)context)->input;
    return input->seek(input->context, offset, error);
}

static bool note_stream(void *context, const struct stream_info *stream, struct input bytes,
                        struct error *error)
{
    struct scan *scan = context;
    CHECK(stream->offset >= scan->next_offset && bytes.nbytes == stream->compressed_nbytes &&
          stream->offset + bytes.nbytes <= scan->file.nbytes);
    scan->next_offset = stream->offset + 1;
    if (scan->findings.nstreams++ < FINDINGS_MAX_NSTREAMS)
        scan->findings.streams[scan->findings.nstreams - 1] = *stream;

    uint8_t piece[5000];
    size_t done = 1, nread;
    CHECK(bytes.seek(bytes.context, done, error));
    do {
        CHECK(bytes.read(bytes.context, piece, sizeof piece, &nread, error));
        CHECK(memcmp(piece, scan->file.bytes + stream->offset + done, nread) == 0);
        done += nread;
    } while (nread);
    CHECK(done == bytes.nbytes);
    return true;
}

struct findings scan_file(struct view file, enum medium medium)
{
    struct error error;
    if (!scanner)
        scanner = scanner_new(SIMD_AUTO, &error);
    struct memory_cursor cursor = {file.bytes, file.nbytes, 0};
    struct scan scan = {file, .input = input_of(&cursor, medium)};
    struct input counted = {&scan, read_counted, pass_seek, .nbytes = scan.input.nbytes};
    CHECK(scanner &&
          scanner_run(scanner, counted, &(struct scanner_client){&scan, .found = note_stream},
                      &scan.findings.nabandoned, &error));
    return scan.findings;
}
