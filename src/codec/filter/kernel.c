#include "codec/filter/kernel.h"

const struct filter_kernel *filter_kernel_find(enum simd simd)
{
    (void)simd;
    static const struct filter_kernel portable = {portable_split, portable_merge, portable_sum};
    return &portable;
}
