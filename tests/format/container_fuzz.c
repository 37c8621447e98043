/* libFuzzer target for the container readers. A file and a pipe must give the same answer, and
 * whatever decodes must also list, seek and convert to the same bytes. */
#include "format/detect.h"
#include "format/in_memory.h"
#include "support/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

static struct outcome run(enum transfer_mode mode, struct view in, enum medium medium, bool check,
                          struct range range)
{
    struct transfer_options options = default_options(mode);
    options.backend.check = options.reader.check = check;
    options.reader.range = range;
    bool is_raw = in.nbytes % 4 == 0 && detect_stream(in) == STREAM_UNKNOWN;
    return transfer_in_memory(&options, in, medium, is_raw);
}

static void expect_conversion(struct view in, struct view plain, bool check)
{
    struct outcome gdt = run(TRANSFER_CONVERT, in, MEDIUM_FILE, check, RANGE_ALL);
    CHECK(gdt.ok);
    struct outcome back = run(TRANSFER_DECOMPRESS, view_of(gdt.out), MEDIUM_FILE, check, RANGE_ALL);
    CHECK(back.ok && views_are_equal(view_of(back.out), plain));
    buffer_release(&gdt.out);
    buffer_release(&back.out);
}

static void decode_every_way(struct view in, bool check)
{
    struct outcome file = run(TRANSFER_DECOMPRESS, in, MEDIUM_FILE, check, RANGE_ALL);
    struct outcome pipe = run(TRANSFER_DECOMPRESS, in, MEDIUM_PIPE, check, RANGE_ALL);
    CHECK(file.ok == pipe.ok && strcmp(file.error.text, pipe.error.text) == 0);
    CHECK(views_are_equal(view_of(file.out), view_of(pipe.out)));

    size_t start = file.out.nbytes / 2 + !file.ok;
    struct outcome part =
        run(TRANSFER_DECOMPRESS, in, MEDIUM_FILE, check, (struct range){start, UINT64_MAX});
    struct outcome listed = skim_in_memory(in, MEDIUM_FILE);
    if (file.ok && check) {
        CHECK(part.ok && part.out.nbytes == file.out.nbytes - start);
        CHECK(!start || memcmp(part.out.bytes, file.out.bytes + start, part.out.nbytes) == 0);
        CHECK(file.totals.format == FORMAT_RAW ||
              (listed.ok && listed.totals.plain_nbytes == file.out.nbytes));
    }
    if (file.ok)
        expect_conversion(in, view_of(file.out), check);
    buffer_release(&file.out);
    buffer_release(&pipe.out);
    buffer_release(&part.out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes)
{
    /* Without checksums, mutations reach the checks behind them. */
    decode_every_way((struct view){data, nbytes}, false);
    decode_every_way((struct view){data, nbytes}, true);
    return 0;
}
