/* write_seeds FOLDER: writes the builder's tiles into an existing folder, as seeds for fuzzing. */
#include "cli/self_test/cases.h"
#include "support/check.h"

static void write_tile(const char *folder, const char *name, const struct built_tile *tile)
{
    char path[4096];
    CHECK(snprintf(path, sizeof path, "%s/%s.tile", folder, name) < (int)sizeof path);
    FILE *file = fopen(path, "wb");
    CHECK_THAT(file, "cannot create %s", path);
    CHECK(fwrite(tile->bytes, 1, tile->nbytes, file) == tile->nbytes);
    CHECK(fclose(file) == 0);
}

static void write_cases(const char *folder, const struct tile_case *cases, struct built_tile *tile)
{
    for (; cases->name; cases++) {
        tile_case_build(cases, tile);
        write_tile(folder, cases->name, tile);
    }
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: write_seeds FOLDER\n", stderr);
        return 1;
    }
    static struct built_tile tile;
    write_cases(argv[1], legal_cases, &tile);
    write_cases(argv[1], broken_cases, &tile);

    /* Mostly small, since a fuzzer gets through more of those. */
    for (unsigned seed = 0; seed < 200; seed++) {
        char name[32];
        snprintf(name, sizeof name, "random_%u", seed);
        random_tile_build(&tile, seed, seed % 10 == 0 ? TILE_NBYTES : 4000);
        write_tile(argv[1], name, &tile);
    }
    return 0;
}
