#include "format/reading.h"

#include "format/specimen.h"
#include "recover/scanner.h"
#include "support/check.h"

/* Kept from call to call, as the program keeps them from file to file. */
static struct reader *readers[NWAYS];
static struct salvage *salvages[NWAYS];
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
            return batch_blame(&batch, i, &reading->error);
        add_piece(reading, offset, batch.faults[i] ? NULL : batch.plain + region->dst_offset,
                  region->decompressed_size);
        offset += region->decompressed_size;
    }
    return true;
}

static struct reading read_input(struct input input, struct reading reading)
{
    struct reader_options options = {
        .check = reading.way != WAY_UNCHECKED,
        .defers_tiles = reading.way == WAY_DEFERRED,
    };
    struct reader **reader = &readers[reading.way];
    if (!*reader)
        *reader = reader_new(&options, &reading.error);
    CHECK(*reader && (batch.regions || batch_init(&batch, batch_limits_for(5))));
    if (reading.way >= WAY_SALVAGE && !salvages[reading.way]) {
        enum salvage_mode mode = reading.way == WAY_SALVAGE ? SALVAGE_FULL : SALVAGE_LIGHT;
        salvages[reading.way] = salvage_new(*reader, mode, &reading.error);
        CHECK(salvages[reading.way]);
    }
    struct salvage *salvage = salvages[reading.way];
    enum reader_hint hint = reading.is_raw ? READER_RAW : READER_DETECT;

    reader_set_range(*reader, (struct range){reading.start, UINT64_MAX});
    reading.ok = salvage ? salvage_start(salvage, input, hint, &reading.error)
                         : reader_start(*reader, input, hint, &reading.error);
    /* As a pool does, it asks at least once: salvage may have met a loss and the end in starting.
     */
    for (bool is_first = true; reading.ok && (is_first || !reader_is_done(*reader));
         is_first = false) {
        uint64_t offset;
        struct error error;
        batch_clear(&batch);
        reading.ok = salvage ? salvage_append(salvage, &batch, &offset, &reading.error)
                             : reader_append(*reader, &batch, &offset, &reading.error);
        CHECK(!reader_defers(&options, &input) ||
              reader_load(&input, &batch, 0, batch.ntiles, &error));
        reading.ok &= add_tiles(&reading, offset, salvage);

        const struct salvage_loss *loss = salvage ? salvage_get_loss(salvage) : NULL;
        if (reading.ok && loss) {
            CHECK(loss->cause.text[0]);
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

struct reading read_file(struct view file, struct reading reading)
{
    struct memory_cursor cursor = {file.bytes, file.nbytes, 0};
    return read_input(input_of(&cursor, reading.medium), reading);
}

static struct scanner *get_scanner(void)
{
    struct error error;
    if (!scanner)
        scanner = scanner_new(true, SIMD_AUTO, &error);
    CHECK(scanner);
    return scanner;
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

static bool check_stream(void *context, const struct stream_info *stream, struct input bytes,
                         struct scanner_verdict *verdict, struct error *error)
{
    (void)error;
    struct view file = ((struct scan *)context)->file;
    struct transfer_options options = default_options(TRANSFER_TEST);
    options.nthreads = 0;
    struct outcome outcome = transfer_in_memory(
        &options, (struct view){file.bytes + stream->offset, bytes.nbytes}, MEDIUM_MEMORY, false);
    *verdict = (struct scanner_verdict){outcome.ok, outcome.max_spare_nbytes};
    return true;
}

struct findings scan_file(struct view file, enum medium medium)
{
    struct error error;
    struct memory_cursor cursor = {file.bytes, file.nbytes, 0};
    struct scan scan = {file, .input = input_of(&cursor, medium)};
    struct input counted = {&scan, read_counted, pass_seek, .nbytes = scan.input.nbytes};
    struct scanner_client client = {&scan, note_stream,
                                    .check = medium == MEDIUM_MEMORY ? check_stream : NULL};
    CHECK(scanner_run(get_scanner(), counted, &client, &scan.findings.nabandoned, &error));
    return scan.findings;
}

struct bad_disk {
    struct memory_cursor cursor; /* first, so that memory_input's seek takes this too */
    size_t bad_offset;
    bool has_failed;
};

static bool read_bad_disk(void *context, uint8_t *to, size_t nbytes, size_t *nread,
                          struct error *error)
{
    struct bad_disk *disk = context;
    CHECK(!disk->has_failed);
    disk->has_failed = disk->cursor.offset == disk->bad_offset;
    if (disk->has_failed)
        return error_set(error, "bad sector");
    if (disk->cursor.offset < disk->bad_offset)
        nbytes = min_u64(nbytes, disk->bad_offset - disk->cursor.offset);
    return memory_input(&disk->cursor).read(&disk->cursor, to, nbytes, nread, error);
}

static bool ignore_stream(void *context, const struct stream_info *stream, struct input bytes,
                          struct error *error)
{
    (void)context, (void)stream, (void)bytes, (void)error;
    return true;
}

void check_read_error(struct view file, enum medium medium, bool is_raw, size_t bad_offset)
{
    static const enum way ways[5] = {WAY_CHECKED, WAY_CHECKED, WAY_SALVAGE, WAY_LIGHT_SALVAGE};
    for (unsigned job = 0; job < 5; job++) {
        struct bad_disk disk = {{file.bytes, file.nbytes, 0}, .bad_offset = bad_offset};
        struct input input = input_of(&disk.cursor, medium);
        input.read = read_bad_disk;
        struct reading reading = {ways[job], medium, is_raw, .start = job == 1};
        uint64_t nabandoned;
        if (job < 4)
            reading = read_input(input, reading);
        else
            reading.ok =
                scanner_run(get_scanner(), input, &(struct scanner_client){.found = ignore_stream},
                            &nabandoned, &reading.error);
        /* Without salvage, a bad tile before that byte is told first. */
        CHECK_THAT(!disk.has_failed ||
                       (!reading.ok && (job < 2 || strstr(reading.error.text, "bad sector"))),
                   "job %u, byte %zu: %s", job, bad_offset, reading.error.text);
    }
}
