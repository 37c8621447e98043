/* write_arrays NBYTES: writes that many bytes of each kind of array, for the shell tests. */
#include "filter/arrays.h"
#include "support/check.h"

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    size_t nbytes = strtoull(argv[1], NULL, 10);
    uint8_t *data = malloc(nbytes + 1);
    CHECK(data);
    for (enum array array = 0; array < NARRAYS; array++) {
        array_fill(array, data, nbytes, 1);
        CHECK(fwrite(data, 1, nbytes, stdout) == nbytes);
    }
    free(data);
    return 0;
}
