#!/bin/bash
# Our tiles, at every level, decode with the independent model of the format.
# shellcheck source=tests/support/lib.sh
. "$SOURCE_DIR/tests/support/lib.sh"
need_test_data
need_command python3
need_command xz

# The model is slow, so it gets only a piece of each real file.
for packed in "$GDTOOL_TEST_DATA"/corpus/*.bin.xz; do
    xz -dc "$packed" >whole
    tail -c 16K whole
done >real

"$BUILD_DIR/tests/encode/write_tiles" <real |
    python3 "$SOURCE_DIR/tests/encode/decode_tiles.py" model "$GDTOOL_TEST_DATA/tools/gdmodel.py"
