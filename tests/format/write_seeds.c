/* write_seeds FOLDER: writes specimens into an existing folder, as format/fuzz_input.h has them. */
#include "base/bytes.h"
#include "container/gdt.h"
#include "format/fuzz_input.h"
#include "format/specimen.h"
#include "support/check.h"

static void write_seed(const char *folder, struct buffer bytes, unsigned switches)
{
    static unsigned number;
    char path[4096];
    CHECK(snprintf(path, sizeof path, "%s/%u", folder, number++) < (int)sizeof path);
    FILE *file = fopen(path, "wb");
    CHECK_THAT(file, "cannot create %s", path);
    fputc((int)switches, file);
    CHECK(fwrite(bytes.bytes, 1, bytes.nbytes, file) == bytes.nbytes);
    CHECK(fclose(file) == 0);
}

/* One for each action. */
static void write_actions(const char *folder, struct buffer bytes, unsigned switches)
{
    static unsigned number;
    unsigned variant = number++ % 16;
    for (unsigned action = 0; action <= FUZZ_ACTION_MASK; action++)
        write_seed(folder, bytes, action | switches | variant << FUZZ_VARIANT_SHIFT);
}

/* Sound, cut, and with a bad byte here and there in its head. The specimen is then released. */
static void write_seeds(const char *folder, struct specimen *specimen, bool is_raw)
{
    struct buffer file = specimen->file;
    unsigned switches = is_raw * FUZZ_IS_RAW;
    write_actions(folder, file, switches | FUZZ_MENDS_CRCS);
    write_actions(folder, (struct buffer){file.bytes, .nbytes = file.nbytes * 2 / 3}, switches);
    for (size_t at = 2; at < min_u64(file.nbytes, 128); at = 2 * at + 1) {
        file.bytes[at] ^= 0x55;
        write_actions(folder, file, switches);
        file.bytes[at] ^= 0x55;
    }
    specimen_release(specimen);
}

/* Each variant, for what the writers do with plain bytes and with a late filter. */
static void write_for_writers(const char *folder)
{
    struct specimen specimen = {0};
    struct buffer text = {0};
    specimen_add(&specimen, SPECIMEN_GDT, TILE_NBYTES);
    specimen_add(&specimen, SPECIMEN_FILTERED, 100);
    put_bytes(&text, FUZZ_LONG_MARK, strlen(FUZZ_LONG_MARK));
    put_bytes(&text, NULL, 1000);
    for (unsigned variant = 0; variant < 16; variant++) {
        unsigned switches = FUZZ_ACTION_CONVERT | variant << FUZZ_VARIANT_SHIFT;
        write_seed(folder, specimen.file, switches);
        write_seed(folder, specimen.file, switches | FUZZ_IS_RAW);
        if (variant < FORMAT_NWRITABLE)
            write_seed(folder, text, switches | FUZZ_IS_RAW);
    }
    buffer_release(&text);
    specimen_release(&specimen);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: write_seeds FOLDER\n", stderr);
        return 1;
    }
    static const size_t sizes[] = {0, 9, 2 * TILE_NBYTES + 9};
    struct specimen specimen = {0};
    for (unsigned kind = 0; kind < SPECIMEN_NKINDS; kind++) {
        bool is_raw = kind == SPECIMEN_RAW;
        for (size_t i = is_raw; i < ARRAY_LENGTH(sizes); i++) {
            specimen_add(&specimen, kind, sizes[i]);
            write_seeds(argv[1], &specimen, is_raw);
        }
        for (size_t i = 0; i < 3; i++) {
            specimen_add(&specimen, i == 1 && !is_raw ? (kind + 1) % SPECIMEN_RAW : kind, 40 + i);
            put_bytes(&specimen.file, NULL, 4 * i);
        }
        write_seeds(argv[1], &specimen, is_raw);
    }
    specimen_add(&specimen, SPECIMEN_GDT, GDT_SEGMENT_PLAIN_NBYTES + 9);
    write_seeds(argv[1], &specimen, false);
    write_for_writers(argv[1]);
    return 0;
}
