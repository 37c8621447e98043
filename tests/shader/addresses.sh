#!/bin/bash
# The build of the shader that reads through device addresses, also narrower than its subgroup.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

"$BUILD_DIR/tests/shader/addresses" 8
use_subgroups 16
"$BUILD_DIR/tests/shader/addresses" 4
