#!/bin/bash
# The shader on a second compiler and driver, which has no integers but those of 32 bits.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

[ -n "${GDTOOL_SWIFTSHADER:-}" ] || skip 'GDTOOL_SWIFTSHADER names no manifest'
use_driver "$GDTOOL_SWIFTSHADER"

for dispatch in direct indirect; do
    "$programs/compare" compute $dispatch 100 400 | tee "$out"
    grep -q '^SwiftShader' "$out"
done

if [ -d "${GDTOOL_TEST_DATA:-}/vectors" ]; then
    good=("$GDTOOL_TEST_DATA"/vectors/{{public,edge,wrappers}/*.gdeflate,public/*.tile})
    gdtool -dc --backend=compute "${good[@]}" | cmp - <(gdtool -dc "${good[@]}")
else
    echo 'GDTOOL_TEST_DATA is not set: trying only tiles of our own'
fi
