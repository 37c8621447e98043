#!/bin/bash
# The cases of Vulkan's conformance suite.
. "$SOURCE_DIR/tests/layer/lib.sh"

tiles=()
if [ -d "${GDTOOL_TEST_DATA:-}/vectors" ]; then
    tiles=("$GDTOOL_TEST_DATA"/vectors/public/cts-*.tile)
else
    echo "GDTOOL_TEST_DATA is not set: trying tiles of our own in place of the suite's"
fi
expect 0 "$programs/cts" "${tiles[@]}"
expect_equal "$(cat "$out")" '72 cases'
