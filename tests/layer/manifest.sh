#!/bin/bash
# The manifest finds the library, wherever the two are installed.
. "$SOURCE_DIR/tests/support/lib.sh"
need_command jq

# path_for FOLDER LIBRARY_FOLDER NAME
path_for() {
    echo "dlname='$3'" >layer.la
    "$SOURCE_DIR/src/layer/write-manifest" "$1" "$2" layer.la | jq -r .layer.library_path
}

expect_equal "$(path_for /usr/share/vulkan/d /usr/lib/x86_64 l.so)" ../../../lib/x86_64/l.so
expect_equal "$(path_for /usr/lib/d/ //usr/lib64 l.so)" ../../lib64/l.so
expect_equal "$(path_for /opt /opt l.so)" ./l.so
expect_equal "$(path_for '/a b/share' '/c & "d"|\e' l.so)" '../../c & "d"|\e/l.so'
expect_equal "$(path_for /p/share/vulkan /p/lib l.dll)" '..\..\lib\l.dll'
