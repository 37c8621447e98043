#!/bin/bash
# -b reports what it should. How fast is no matter here.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 140001 >a
gdtool -9 a

expect 0 gdtool -b --backend=cpu --json --level=0,9 -T2 --simd=none a
expect_json '.decompressed_size == 140001 and .tiles == 3 and .device == null'
expect_json '[.rows[] | [.backend, .threads]] == [["cpu", 2], ["libdeflate", 2], ["memcpy", 2]]'
expect_json '.compression.mb_per_second > 0 and all(.rows[].end_to_end;
    .samples >= 3 and .min_seconds <= .median_seconds and .median_seconds <= .max_seconds)'
tiles_nbytes=$(gdtool -lv --json a.gdt | jq '[.regions[].compressed_size] | add')
expect_equal "$(jq -c '[.level, .compressed_size > 140001]' "$out" | paste -sd ' ')" \
    '[0,true] [9,false]'
expect_json ".level == 0 or .compressed_size == $tiles_nbytes"

# Compressed files are measured as they are; a backend that is missing is listed with its reason.
export VK_ICD_FILENAMES=$PWD/none.json VK_DRIVER_FILES=$PWD/none.json
expect 0 gdtool -b -T1 --simd=none a.gdt
grep -q "^As given: $tiles_nbytes bytes" "$out"
grep -qE '^cpu, SIMD none +1 +[0-9]+ +[0-9]+%$' "$out"
expect_equal "$(grep -cE '^(ext|nv|compute)( indirect)? +missing: .' "$out")" 6
expect_error 'Vulkan' gdtool -b --backend=compute a

flip a.gdt 300
expect_error 'a.gdt: tile 0 .*damaged' gdtool -b a.gdt
expect_error 'no data' gdtool -b /dev/null
truncate -s 1025M large
expect_error 'large: too large' gdtool -b large
