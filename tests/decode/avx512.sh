#!/bin/bash
# The AVX-512 kernel is the default where the CPU has what it needs. On any other CPU only its model
# is tested, and this test says so.
# shellcheck source=tests/support/lib.sh
. "$SOURCE_DIR/tests/support/lib.sh"
if ! grep -w avx512_vbmi2 /proc/cpuinfo | grep -w gfni >/dev/null; then
    echo 'skipped: this CPU shows no VBMI2 and GFNI, so the AVX-512 kernel runs only on a model'
    exit 77
fi

sample 256000 >plain
gdtool --simd=avx512 plain
expect 0 gdtool -vv -dc plain.gdt
cmp "$out" plain
grep -qw avx512 "$err" || fail 'the default kernel is not avx512'
