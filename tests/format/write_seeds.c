/* write_seeds FOLDER: writes specimens into an existing folder, as format/fuzz_input.h has them. */
#include "format/fuzz_input.h"
#include "format/gdt.h"
#include "format/specimen.h"
#include "support/check.h"

/* One for each action, and the specimen is then released. */
static void write_seeds(const char *folder, struct specimen *specimen, bool is_raw)
{
    static unsigned number;
    for (unsigned action = 0; action <= FUZZ_ACTION_MASK; action++, number++) {
        char path[4096];
        CHECK(snprintf(path, sizeof path, "%s/%u", folder, number) < (int)sizeof path);
        FILE *file = fopen(path, "wb");
        CHECK_THAT(file, "cannot create %s", path);
        unsigned variant = number / 4 % 16;
        fputc(
            (int)(action | FUZZ_MENDS_CRCS | is_raw * FUZZ_IS_RAW | variant << FUZZ_VARIANT_SHIFT),
            file);
        CHECK(fwrite(specimen->file.bytes, 1, specimen->file.nbytes, file) ==
              specimen->file.nbytes);
        CHECK(fclose(file) == 0);
    }
    specimen_release(specimen);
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
    return 0;
}
