#!/bin/bash
# What we cannot read is named, and leaves no output.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 100000 >"$scratch/plain"
gdtool -c "$scratch/plain" >"$scratch/good"

refused() {
    cat >in.gdt
    expect_error "^gdtool: in.gdt: .*$1" gdtool -d in.gdt
    expect_error "^gdtool: \(stdin\): .*$1" piped in.gdt gdtool -t
    expect_error "$1" gdtool -l in.gdt
    expect_files in.gdt
}

gzip <"$scratch/plain" | refused 'gzip data'
xz -0 <"$scratch/plain" | refused 'xz data'
printf '\x78\x9c\x03\0\0\0\0\1' | refused 'zlib data'
printf '\x28\xb5\x2f\xfd\x24\0\1\0\0' | refused 'zstd data'
printf 'PK\3\4\x14\0\0\0' | refused 'zip archive'
printf '\x04\xfb\0\0\2\0\0\0' | refused 'RTX Remix'
printf '\x0d\xd0\xad\xba\1\0\0\0' | refused 'RTX Remix package'
refused 'the input is empty' </dev/null
head -c 100 /dev/zero | refused 'not a GDeflate container'
echo 'plain words' | refused 'not a GDeflate container; --scan'
# This reads as a stored block by chance.
printf '\x89\1\0\0%s' "$(seq 1000)" | refused 'not a GDeflate container; --scan'

LC_ALL=C sed 's/$/\r/' "$scratch/good" | refused 'text-mode'
LC_ALL=C sed 's/\r$//' "$scratch/good" | refused 'text-mode'
LC_ALL=C tr '\200-\377' '\000-\177' <"$scratch/good" | refused 'text-mode'
iconv -f latin1 -t utf-8 "$scratch/good" | refused 'text-mode'
iconv -f latin1 -t utf-16 "$scratch/good" | refused 'text-mode'

cat "$scratch/good" <(head -c 9000 /dev/zero) | gdtool -d | cmp - "$scratch/plain"
cat "$scratch/good" <(printf '\0\0x') | refused "trailing data at byte $(($(wc -c <"$scratch/good") + 2))"
head -c -1 "$scratch/good" | refused 'cut short'

cp "$scratch/good" in.gdt
flip in.gdt 200
expect_error '^gdtool: in.gdt: tile 0 at byte 88: damaged' gdtool -d in.gdt
expect_files in.gdt

# NVIDIA's framing has one checksum, at its end; gzip's trailer supplies it.
head -c 300 "$scratch/plain" >short
gdtool -F raw -0 short
nbytes=$(wc -c <short.tile)
{
    printf 'GDEF%b\0\0' "$(printf '\\x%02x\\x%02x' $((nbytes % 256)) $((nbytes / 256)))"
    cat short.tile
    printf '\1\0\0\0\x2c\1\0\0'
    gzip <short | tail -c 8 | head -c 4
} >framed.gdef
gdtool -dc framed.gdef | cmp - short
flip framed.gdef $((nbytes + 16))
expect_error 'checksum mismatch' gdtool -t framed.gdef
gdtool -dc --no-check framed.gdef | cmp - short

# nvcomp CHUNK_SIZE PLAIN_SIZE CHECKSUM: a file of version 5 with the one chunk short.tile
nvcomp() {
    printf '\x26\x13\x91\x52\5\3\3\0'
    le64 "$nbytes" "$2" 1 1 "$3" "$1" 88 0 0 "$nbytes"
    cat short.tile
}
nvcomp 65536 300 0 | gdtool -d | cmp - short
nvcomp 65536 300 7 >summed.nvcomp
for action in -t -dc --salvage '--convert --rm' '-c --range=5' --scan '--scan -d'; do
    # shellcheck disable=SC2086
    expect_error 'nvCOMP checksums.*--no-check' gdtool $action summed.nvcomp
done
expect 0 gdtool -l summed.nvcomp
gdtool -dc --no-check summed.nvcomp | cmp - short
gdtool --scan -dc --no-check summed.nvcomp | cmp - short
nvcomp 1000000 900000 0 >large.nvcomp
expect_error 'over 64 KiB' gdtool -t large.nvcomp
expect_error 'over 64 KiB' gdtool --scan large.nvcomp
expect_error 'RTX Remix package' gdtool --scan <(printf '\x0d\xd0\xad\xba\1\0\0\0')

cp short.tile bare
expect_error 'try --format=raw' gdtool -t bare
cat short.tile short.tile >bare
expect_error 'try --format=raw' gdtool -t bare
echo junk >>short.tile
expect_error 'only zeros may follow' gdtool -t short.tile
