#!/bin/bash
# A name of any bytes stays text, and cannot drive a terminal.
. "$SOURCE_DIR/tests/support/lib.sh"

name=$'\e[2J"\\\n\x7f\xc2\x9b\xe2\x80\xae\xff\xed\xa0\x80é%s'
shown='\x1b[2J"\\x0a\x7f\xc2\x9b\xe2\x80\xae\xff\xed\xa0\x80é%s'
echo text >"$name"

expect 0 gdtool -v --json "$name"
grep -qF "gdtool: $shown: " "$err"
expect_json '.file == "\u001b[2J\"\\\n\u007f\u009b\u202e\ufffd\ufffd\ufffd\ufffdé%s"'
expect_json ".file_hex == \"$(printf %s "$name" | od -An -v -tx1 | tr -d ' \n')\""
expect_equal "$(LC_ALL=C tr -d '\n -~' <"$out")" éé

expect 0 gdtool -l "$name.gdt"
grep -qF "$shown.gdt" "$out"
expect 1 gdtool "$name"
expect_equal "$(cat "$err")" "gdtool: $shown.gdt: already exists; -f replaces it"
expect 1 gdtool "--format=$name"
grep -qF "$shown" "$err"

long=$(printf 'n%.0s' {1..251})
echo text >"$long"
gdtool "$long"
mv "$long" "${long}n"
expect_error 'File name too long' gdtool "${long}n"
