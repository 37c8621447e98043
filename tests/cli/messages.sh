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

# gives FORMAT OUTPUT ARGUMENT...: with no format given, a known suffix chooses it.
gives() {
    is_silent -f "${@:3}"
    gdtool -c -F "$1" a | cmp - "$2"
}
gives dstorage x.gdeflate -o x.gdeflate a
gives raw x.TILE -o x.TILE a
gives zarr .zarr -o ./.zarr a
gives dstorage a.gdeflate -S .gdeflate a
gives dstorage x.gdeflate --convert -o x.gdeflate a.gdt
gives gdt x.gdt --convert -o x.gdt x.gdeflate
gives gdt x.gdeflate -F gdt -o x.gdeflate a
gives gdt x.other -o x.other a
is_silent -df -o x.tile a.gdt
cmp x.tile a
expect_error 'ends in .nvcomp, a format that is only read' gdtool -o x.nvcomp a
expect_error 'only with --format=dstorage' gdtool -f --chunk-size=1M -o x.gdt a
expect_error 'place for filters' gdtool -f --filter -o x.gdeflate a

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
