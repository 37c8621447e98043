#!/bin/bash
# The shader that undoes filters, in workgroups of its default size and of the size that we use.
# GDTOOL_SHADER_NTILES sets how many random filters, for a longer run.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

for ninvocations in 128 256; do
    "$BUILD_DIR/tests/shader/unfilter" $ninvocations "${GDTOOL_SHADER_NTILES:-600}"
done
