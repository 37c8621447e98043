# shellcheck shell=bash
# Sourced by every Vulkan test. It leaves lavapipe as the only driver, under the validation layer,
# whose every message stops the program with SIGTRAP.
. "$SOURCE_DIR/tests/support/lib.sh"

programs=$BUILD_DIR/tests/vulkan
validation=VK_LAYER_KHRONOS_validation
test_layer=VK_LAYER_GDTOOL_test

# find_manifest FOLDER NAME...: prints the path of the first that is installed
find_manifest() {
    local name path
    for name in "${@:2}"; do
        for path in /{usr/local/share,usr/share,etc}/vulkan/"$1/$name"; do
            [ ! -f "$path" ] || { echo "$path" && return; }
        done
    done
    return 1
}

# use_driver MANIFEST[:MANIFEST]...
use_driver() {
    export VK_ICD_FILENAMES=$1 VK_DRIVER_FILES=$1
}

# use_subgroups SIZE. Mesa's cache ignores the size, so each has its own.
use_subgroups() {
    export LP_NATIVE_VECTOR_WIDTH=$(($1 * 32)) MESA_SHADER_CACHE_DIR=$scratch/cache-$1
}

# use_layers NAME...: from the program down to the driver. Loaders differ on whether the order of
# VK_INSTANCE_LAYERS or that of the search counts, so both are the same.
use_layers() {
    local IFS=:
    export VK_INSTANCE_LAYERS="$*" VK_LAYER_PATH="${*/#/$scratch/layers/}"
}

validation_knows_ext() {
    grep -qs VK_EXT_memory_decompression "${validation_manifest%/*/*}/registry/vk.xml"
}

# Offers the native commands, with the switches of layer/switches.h. A validation layer that knows
# the EXT commands goes on top, to check them; an older one must not see them.
use_test_layer() {
    if validation_knows_ext; then
        use_layers $validation $test_layer
    else
        use_layers $test_layer $validation
    fi
    export LAYER_TRACE=$scratch/trace
}

# take_trace PATTERN: the lines of the layer's trace that match, on one line; it then starts anew
take_trace() {
    { grep -E -- "$1" "$LAYER_TRACE" || true; } | paste -sd ,
    : >"$LAYER_TRACE"
}

lavapipe=$(find_manifest icd.d "lvp_icd.$(uname -m).json" lvp_icd.json) ||
    skip 'lavapipe is not installed'
validation_manifest=$(find_manifest explicit_layer.d VkLayer_khronos_validation.json) ||
    skip 'the validation layer is not installed'

mkdir -p "$scratch"/layers/{$validation,$test_layer}
cp "$validation_manifest" "$scratch/layers/$validation"
cat >"$scratch/layers/$test_layer/layer.json" <<END
{"file_format_version": "1.1.2", "layer": {
    "name": "$test_layer", "type": "GLOBAL", "library_path": "$programs/layer.so",
    "api_version": "1.3.239", "implementation_version": "1", "description": "gdtool's tests",
    "device_extensions": [{"name": "VK_EXT_memory_decompression", "spec_version": "1"},
                          {"name": "VK_NV_memory_decompression", "spec_version": "1"},
                          {"name": "VK_KHR_maintenance5", "spec_version": "1"}]}}
END

# Validation messages reach our log through a pipe, since the layer truncates a file. Newer layers
# would announce that on standard output, so theirs go there, and spoil the output only on failure.
exec 9> >(cat >&2)
if grep -q '"validate_sync"' "$validation_manifest"; then
    settings=('validate_sync = true')
else
    settings=('enables = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT'
        'log_filename = /dev/fd/9')
fi
printf 'khronos_validation.%s\n' "${settings[@]}" 'report_flags = error,warn,perf' \
    'debug_action = VK_DBG_LAYER_ACTION_LOG_MSG,VK_DBG_LAYER_ACTION_BREAK' \
    >"$scratch/vk_layer_settings.txt"
export VK_LAYER_SETTINGS_PATH=$scratch/vk_layer_settings.txt XDG_CACHE_HOME=$scratch
export NODEVICE_SELECT=1 # Mesa's layer that reorders the devices
ulimit -c 0

# The validation layer's synchronization checks leak. It is C++, which none of our code is.
echo 'leak:libstdc++.so' >"$scratch/leaks"
export LSAN_OPTIONS=suppressions=$scratch/leaks:print_suppressions=0
export LD_PRELOAD=$programs/keep_loaded.so ASAN_OPTIONS=${ASAN_OPTIONS:-}:verify_asan_link_order=0

use_driver "$lavapipe"
use_subgroups 8
use_layers $validation
