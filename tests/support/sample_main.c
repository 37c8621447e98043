/* sample NBYTES SEED: writes seeded plain data to standard output, for the shell tests. */
#include "support/check.h"
#include "support/sample.h"

int main(int argc, char **argv)
{
    CHECK(argc == 3);
    size_t nbytes = strtoull(argv[1], NULL, 10);
    uint8_t *data = malloc(nbytes + 1);
    CHECK(data);
    sample_fill(data, nbytes, strtoull(argv[2], NULL, 10));
    CHECK(fwrite(data, 1, nbytes, stdout) == nbytes);
    free(data);
    return 0;
}
