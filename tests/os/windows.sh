#!/bin/bash
# What differs on Windows. build-aux/windows runs this with `gdtool` standing for gdtool.exe.
. "$SOURCE_DIR/tests/support/lib.sh"
native=$BUILD_DIR/gdtool

# Pipes are binary, and the bytes are those of Linux.
{ printf '\r\n\n\x1a\0' && sample 300000; } >a
for level in {0..12}; do
    piped a gdtool "-$level" | cmp - <("$native" "-$level" <a)
done
piped a gdtool | gdtool -d | cmp - a
wine cmd /c "$WINDOWS_GDTOOL <a | $WINDOWS_GDTOOL -d" | cmp - a
sample 10000000 | gdtool -0 -F dstorage | "$native" -d | cmp - <(sample 10000000)

# Unicode names, paths of over 260 characters, backslashes and wildcards.
deep=tree$(printf '/%s' "$(printf 'd%.0s' {1..90})"{1,2,3,4})
mkdir -p "$deep"
cp a "$deep/größe-資産-𝄞"
touch -d '2001-02-03 04:05:06' "$deep"/*
expect 0 gdtool -r --json -O 'out\packed' tree
expect_json '.file | endswith("größe-資産-𝄞")'
"$native" -dc "out/packed/$deep/größe-資産-𝄞.gdt" | cmp - a
expect_equal "$(stat -c %y "out/packed/$deep"/*)" "$(stat -c %y "$deep"/*)"
expect 0 gdtool -ru --json -O out/packed tree
expect_json '.status == "up-to-date"'
printf '%s\r\n' "${deep//\//\\}\\größe-資産-𝄞" | iconv -t utf-16 >list
gdtool -c --files-from=list | cmp - <("$native" <a)
gdtool -c 'li?t' | gdtool -d | cmp - list
gdtool -O out "Z:$PWD/a"
[ -f "out/$PWD/a.gdt" ]
rm -r tree out list

# Replacement is all or nothing, and a name in another case is the same file.
echo old >a.gdt
expect_error 'already exists' gdtool a
expect_error 'not a GDeflate' gdtool -df a.gdt
expect_error 'same file' gdtool -f -o A a
chmod a-w a.gdt
gdtool -f --rm a
expect_files a.gdt
gdtool -d -o NUL a.gdt
"$native" -F dstorage -o A.gdeflate <<<other
expect_error 'earlier input' gdtool -df -T1 a.gdt A.gdeflate
rm ./*

# Over 4 GiB, plain and compressed.
truncate -s 4200M large
echo tail >>large
gdtool -0 large
[ "$(stat -c %s large.gdt)" -gt $((4200 << 20)) ]
expect_equal "$(gdtool -c --range=4200M large.gdt)" tail
gdtool -d --rm -o back large.gdt
cmp large back
rm large back

# The Vulkan code is there. Wine reaches a driver only if it has a display.
gdtool --list-devices >devices 2>&1 || true
grep -qE 'compute|Vulkan' devices
expect 1 grep -E 'built without|disable-vulkan' devices
