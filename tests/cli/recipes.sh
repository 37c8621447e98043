#!/bin/bash
# The recipes in the manual: GNU parallel, Make and CMake.
. "$SOURCE_DIR/tests/support/lib.sh"

need_command parallel
need_command cmake
export HOME=$scratch
unset MAKEFLAGS MAKELEVEL

sample 5000001 >world.bin
recipe=$(grep -m1 '^    parallel ' "$SOURCE_DIR/docs/builds.md")
recipe=${recipe/256M/1M}
sh -c "${recipe/host1,host2/2\/:}"
gdtool -dc world.bin.gdt | cmp - world.bin
expect 0 gdtool -l --json world.bin.gdt
expect_json '.format == "gdt" and .decompressed_size == 5000001 and .tiles == 77'
expect_equal "$(grep -ao 'GDT\$' world.bin.gdt | wc -l)" 5
gdtool -c --range=3145000:2000 world.bin.gdt | cmp - <(head -c 3147000 world.bin | tail -c 2000)

mkdir -p assets/maps
sample 1000 >assets/maps/one
sample 2000 >assets/two
cp "$SOURCE_DIR"/examples/assets/* .
cmake -S . -B cmake-build >/dev/null

builds() {
    local folder=$1
    shift
    "$@"
    gdtool -dc "$folder/maps/one.gdt" | cmp - assets/maps/one
    before=$(stat -c %i "$folder/two.gdt")
    echo more >>assets/maps/one
    touch -d '2001-01-01' "$folder/maps/one.gdt"
    "$@"
    gdtool -dc "$folder/maps/one.gdt" | cmp - assets/maps/one
    expect_equal "$(stat -c %i "$folder/two.gdt")" "$before"
}
builds build make -f assets.mk
builds cmake-build/assets cmake --build cmake-build
