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

mkdir -p 'assets/my maps' assets/.hidden
# shellcheck disable=SC2016 # a dollar sign in a name
names=('my maps/one' 'a;b: $c#%[d' .hidden/-x)
for name in "${names[@]}"; do
    sample 1000 ${#name} >"assets/$name"
done
sample 2000 >assets/two
gdtool -o assets/packed.gdt assets/two
cp "$SOURCE_DIR"/examples/assets/* .
cmake -S . -B cmake-build >/dev/null

builds() {
    local folder=$1 name
    shift
    "$@"
    before=$(stat -c %i "$folder/two.gdt")
    echo more >>'assets/my maps/one'
    touch -d '2001-01-01' 'assets/my maps/one'
    touch assets/two
    "$@"
    for name in "${names[@]}"; do
        gdtool -dc "$folder/$name.gdt" | cmp - "assets/$name"
    done
    expect_equal "$(stat -c %i "$folder/two.gdt")" "$before"
    expect_equal "$(find "$folder" -type f | wc -l)" 5
}
builds build make -f assets.mk
builds cmake-build/assets cmake --build cmake-build

# The rule for a single file settles, although its second prerequisite is newer than its input.
touch -d '2001-01-01' world.bin
grep -A1 '^    world.gdt:' "$SOURCE_DIR/docs/builds.md" | sed 's/^    //; s/-10/-1/' >Makefile
touch -d '2002-01-01' Makefile
make
make -q
