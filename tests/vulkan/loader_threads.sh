#!/bin/bash
# Loaders on several threads, with one decoder and one queue. CI also runs this under
# ThreadSanitizer, which must not judge the driver and the layer: they are not built for it.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

TSAN_OPTIONS=${TSAN_OPTIONS:-}:ignore_noninstrumented_modules=1 "$programs/loader" threads shader
