#!/bin/bash
# Files, pipes, levels, formats and tar.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 700000 >a
sample 10 >b
: >empty

# The input is kept, and all is silent.
expect 0 gdtool a b empty
expect_equal "$(cat "$out" "$err")" ''
expect_files a a.gdt b b.gdt empty empty.gdt
mkdir back
cp ./*.gdt back
expect 0 gdtool -d back/a.gdt back/b.gdt back/empty.gdt
for name in a b empty; do cmp "$name" "back/$name"; done
expect 0 gdtool -t a.gdt b.gdt empty.gdt
expect_equal "$(cat "$out" "$err")" ''

# The bytes depend on neither the name, the threads nor the kind of input.
piped a gdtool -T1 | cmp - a.gdt
gdtool -T5 - <a | cmp - a.gdt
gdtool -o - a | cmp - a.gdt
gdtool -c a b empty a | gdtool -dT3 --batch=1 | cmp - <(cat a b a)
gdtool -c --simd=none a | cmp - a.gdt
gdtool -dc --simd=none --no-check a.gdt b.gdt | cmp - <(cat a b)

# Standard input is read from where it stands.
tail -c +1001 a >"$out"
{
    head -c 1000 >/dev/null
    gdtool
} <a | gdtool -d | cmp - "$out"

sample 70000 >small
for level in {0..12}; do
    gdtool "-$level" <small >"$level.gdt"
    gdtool -d <"$level.gdt" | cmp - small
    gdtool --level="$level" <small | cmp - "$level.gdt"
done
[ "$(wc -c <0.gdt)" -gt 70000 ]
[ "$(wc -c <12.gdt)" -lt "$(wc -c <1.gdt)" ]
gdtool <small | cmp - 6.gdt
gdtool -9c small | cmp - 9.gdt
gdtool -c12k small | cmp - 12.gdt
gdtool small -12 -c | cmp - 12.gdt
gdtool -1 -2 <small | cmp - 2.gdt
gdtool -1c2 small | cmp - 2.gdt
gdtool --fast <small | cmp - 1.gdt
gdtool --best <small | cmp - 12.gdt

gdtool -F dstorage a
gdtool -dc a.gdeflate | cmp - a
gdtool -F raw b
gdtool -dc b.tile | cmp - b
piped b.tile gdtool -d -F raw | cmp - b
for suffix in .gdef .compressed .GDT; do
    cp a.gdeflate "c$suffix"
    gdtool -df "c$suffix"
    cmp a c
    rm c
done
gdtool -S .z b
gdtool -d -S .z -o c b.z
cmp b c

# One bad file does not stop the rest, and an error outranks a skip.
rm a.gdt b.gdt
expect_error 'missing: No such file' gdtool a missing back b
gdtool -t a.gdt b.gdt
expect 2 gdtool a.gdt
expect 2 gdtool -q -d a
expect_equal "$(cat "$err")" ''
expect 1 gdtool -qq missing
expect_equal "$(cat "$err")" ''

expect 0 gdtool -fv --json a
grep -q '^gdtool: a: 683.6 KiB -> ' "$err"
expect_json ". == {file: \"a\", format: \"gdt\", compressed_size: $(wc -c <a.gdt),
    decompressed_size: 700000, tiles: 11, status: \"ok\", output: \"a.gdt\",
    output_size: $(wc -c <a.gdt), backend: null}"
expect 1 gdtool -t --json a
expect_json '.file == "a" and .status == "error" and (.message | test("not a GDeflate"))'

# JSON keeps out of the data.
gdtool -dc --json a.gdt 2>"$out" | cmp - a
expect_json '.output == "-" and .backend == "cpu"'

tar -I gdtool -cf back.tar.gdt back
mv back original
tar -I gdtool -xf back.tar.gdt
diff -r original back
