#!/bin/bash
# What would be a silent surprise is said, and a stream of JSON holds nothing else.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 1000 >a
gdtool a

warns() {
    local pattern=$1
    shift
    expect 0 gdtool "$@"
    grep -q -e "$pattern" "$err" || fail "no '$pattern' from $*: $(cat "$err")"
}

is_silent() {
    expect 0 gdtool "$@"
    expect_equal "$(cat "$err")" ''
}

warns 'writing the gdt format, although the name ends in .gdeflate; -F dstorage' -o x.gdeflate a
warns '-F raw' -o x.TILE a
warns '-F dstorage' -S .gdeflate a
warns '-F dstorage' --convert -f -o x.gdeflate a.gdt
for output in x.gdeflate x.TILE a.gdeflate; do
    cmp $output a.gdt
done
warns 'writing the dstorage format' -f --chunk-size=1M -o x.gdt a
is_silent -f -F gdt -o x.gdeflate a
is_silent -fq -o x.gdeflate a
is_silent -df -o x.tile a.gdt

mkdir plain
cp a plain
for action in -t -d -l --convert; do
    warns '^gdtool: plain: no compressed file' -r $action plain
done
is_silent -r plain
is_silent -rt plain

gdtool -f -F dstorage a
gdtool -F raw a
cat a.gdt a.gdeflate >mixed.gdt
for input in a.gdeflate a.tile mixed.gdt; do
    warns "$input: OK, but its format has no checksum" -tv $input
    is_silent -t $input
done
warns 'a.gdt: OK$' -tv a.gdt
warns 'OK, but --no-check' -tv --no-check a.gdt
expect 0 gdtool -t --json a.gdt a.tile
expect_json '.checksums_verified == (.file == "a.gdt")'

# json_on_stderr STATUS 'STATUS...' ARGUMENT...
json_on_stderr() {
    expect "$1" gdtool --json "${@:3}"
    expect_equal "$(jq -r .status "$err" | paste -sd ' ')" "$2"
}
need_command jq
json_on_stderr 1 'error ok' -c a missing
json_on_stderr 2 'skipped warning ok note' -cv --rm --progress a plain
json_on_stderr 0 'note ok note' -dcv a.gdt
json_on_stderr 1 error -c --files-from=missing
json_on_stderr 1 error -c -F raw a a
expect_error . sh -c 'gdtool -c --json a >/dev/full'
expect_equal "$(jq -r '.file + " " + .output' "$err")" 'a -'
