#!/bin/bash
# A legal tile that is too much work for the device still decodes, on the CPU, with a note.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

use_test_layer
"$programs/write_blocks" 200000 >heavy.tile
"$programs/write_blocks" 20 >light.tile
"$programs/write_blocks" 3000 >short.tile
gdtool --convert heavy.tile light.tile
cat light.gdt heavy.gdt light.gdt >mixed.gdt

for backend in ext nv compute; do
    expect 0 gdtool -dc --backend=$backend light.gdt
    [ ! -s "$err" ]

    take_trace . >/dev/null
    expect 0 gdtool -dc --backend=$backend mixed.gdt
    expect_equal "$(paste -sd ' ' "$out")" 'heavy heavy heavy'
    expect_equal "$(cat "$err")" 'gdtool: the CPU decoded 1 tile with too many blocks for the device'
    # After the self-test, a native command sees only the tile on each side.
    [ $backend = compute ] || expect_equal "$(take_trace vkCmd | tr -dc 0-9,)" 3,2

    # Its size does not give this one away, but the CPU or the shader counts its blocks.
    expect 0 gdtool -dc --backend=$backend short.tile
    expect_equal "$(cat "$out")" heavy
    grep -q 'the CPU decoded 1 tile' "$err"
    [ $backend = compute ] || expect_equal "$(take_trace vkCmd | tr -dc 0-9,)" 3

    gdtool -tq --backend=$backend mixed.gdt
    expect 0 gdtool -dcq --backend=$backend --no-check heavy.tile
    expect_equal "$(cat "$out" "$err")" heavy
done

take_trace . >/dev/null
expect 0 gdtool -b --json --backend=nv --indirect heavy.gdt short.tile
expect_equal "$(take_trace vkCmd | tr -dc 0-9,)" 3
expect_json 'all(.rows[]; .status == "ok")'
