#!/bin/bash
# Our tiles, at every level, decode with NVIDIA's decoder.
# shellcheck source=tests/support/lib.sh
. "$SOURCE_DIR/tests/support/lib.sh"
if [ -z "${GDTOOL_REFERENCE_LIB:-}" ]; then
    echo "skipped: GDTOOL_REFERENCE_LIB does not name NVIDIA's library"
    exit 77
fi
need_command python3

sample 256000 >plain
if [ -d "${GDTOOL_TEST_DATA:-}/corpus" ]; then
    for packed in "$GDTOOL_TEST_DATA"/corpus/*.bin.xz; do
        xz -dc "$packed" | tail -c 128K
    done >plain
fi

"$BUILD_DIR/tests/encode/write_tiles" <plain |
    python3 "$SOURCE_DIR/tests/encode/decode_tiles.py" reference "$GDTOOL_REFERENCE_LIB"
