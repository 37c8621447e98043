/* write_inputs SEED: a full tile of each kind of data that is hard on an encoder. */
#include "base/gdeflate.h"
#include "encode/inputs.h"
#include "support/check.h"

int main(int argc, char **argv)
{
    static uint8_t plain[TILE_NBYTES];
    CHECK(argc == 2);
    for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
        input_fill(kind, plain, sizeof plain, strtoul(argv[1], NULL, 10));
        CHECK(fwrite(plain, sizeof plain, 1, stdout) == 1);
    }
    return 0;
}
