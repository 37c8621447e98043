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

# With no GPU there is no verdict, and the plot has the CPU alone.
expect 0 gdtool -b --json --simd=none -T1 --plot=plot.svg a.gdt
expect_json '.verdict == null'
grep -q '>CPU: [0-9]* MB/s<' plot.svg
grep -q 'No GPU was timed' plot.svg

# A plot replaces an earlier plot, and nothing else without -f. A bad name costs no measuring.
quick=(gdtool -b --backend=cpu --simd=none -T1)
expect 0 "${quick[@]}" --plot=plot.svg a.gdt
cp a kept
expect_error 'kept: already exists' "${quick[@]}" --plot=kept a.gdt
cmp a kept
expect_error 'kept: not replaced: it is an input' "${quick[@]}" --plot=kept -f kept
expect_error 'absent/plot.svg: .*No such file' "${quick[@]}" --plot=absent/plot.svg a.gdt
[ ! -s "$out" ]
expect_error '/dev/full: cannot write' "${quick[@]}" --plot=/dev/full a.gdt
expect 0 "${quick[@]}" --plot=kept -f a.gdt
grep -q '</svg>' kept
expect_files a a.gdt kept plot.svg

# Filters count, whether they are chosen here or came with the file.
seq 30000 | awk '{ printf "%c%c%c%c", 1 + $1 % 127, 1 + int($1 / 127) % 127, 1, 2 }' >numbers
gdtool --filter numbers
tiles_nbytes=$(gdtool -lv --json numbers.gdt | jq '[.regions[].compressed_size] | add')
for arguments in '--filter numbers' numbers.gdt; do
    # shellcheck disable=SC2086
    expect 0 "${quick[@]}" --json $arguments
    expect_json ".filtered_tiles == 2 and .compressed_size == $tiles_nbytes"
done

flip a.gdt 300
expect_error 'a.gdt: tile 0 .*damaged' gdtool -b a.gdt
expect_error 'no data' gdtool -b /dev/null
truncate -s 1025M large
expect_error 'large: too large' gdtool -b large
