/* mutate NRUNS FILE...: drives a libFuzzer target where there is no libFuzzer, as under qemu. It
 * runs each file, and then seeded mutations of them, with no guidance. */
#include <string.h>

#include "base/bytes.h"
#include "cli/self_test/random.h"
#include "support/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

enum {
    MAX_NBYTES = 256 * 1024
};

static size_t load(const char *path, uint8_t *to)
{
    FILE *file = fopen(path, "rb");
    CHECK_THAT(file, "cannot open %s", path);
    size_t nbytes = fread(to, 1, MAX_NBYTES, file);
    CHECK(fclose(file) == 0);
    return nbytes;
}

static size_t mutate(uint8_t *bytes, size_t nbytes, struct random *random)
{
    for (unsigned n = random_between(random, 1, 3); n && nbytes; n--) {
        /* Headers are at the front, so it gets more than its share. */
        size_t at = random_below(random, random_between(random, 1, (uint32_t)nbytes));
        unsigned kind = random_below(random, 16);
        if (kind == 0)
            nbytes = nbytes - at;
        else if (kind < 5)
            bytes[at] = (uint8_t)random_next(random);
        else
            bytes[at] ^= 1U << random_below(random, 8);
    }
    return nbytes;
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        fputs("usage: mutate NRUNS FILE...\n", stderr);
        return 1;
    }
    static uint8_t original[MAX_NBYTES], mutant[MAX_NBYTES];
    uint64_t nruns_each = divide_up(strtoull(argv[1], NULL, 10), (uint64_t)argc - 2);
    struct random random = {1};
    for (int i = 2; i < argc; i++) {
        size_t nbytes = load(argv[i], original);
        LLVMFuzzerTestOneInput(original, nbytes);
        for (uint64_t run = 1; run < nruns_each; run++) {
            memcpy(mutant, original, nbytes);
            LLVMFuzzerTestOneInput(mutant, mutate(mutant, nbytes, &random));
        }
    }
    printf("%llu runs from %d files\n", (unsigned long long)max_u64(nruns_each, 1) * (argc - 2U),
           argc - 2);
    return 0;
}
