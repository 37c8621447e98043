# shellcheck shell=bash
# Sourced by the layer's tests. It puts our layer on top, then the spy, then the validation layer.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

programs=$BUILD_DIR/tests/layer
layer=VK_LAYER_GDTOOL_memory_decompression
spy=VK_LAYER_GDTOOL_spy
export GDTOOL_LAYER_FORCE=1 # or it would offer nothing on a lavapipe that cuts loops short

rm -rf "${scratch:?}/layers/$layer"
ln -s "$BUILD_DIR/src/layer" "$scratch/layers/$layer"
mkdir "$scratch/layers/$spy"
cat >"$scratch/layers/$spy/layer.json" <<END
{"file_format_version": "1.1.2", "layer": {
    "name": "$spy", "type": "GLOBAL", "library_path": "$programs/.libs/spy.so",
    "api_version": "1.4.359", "implementation_version": "1", "description": "gdtool's tests"}}
END
use_layers $layer $spy $validation
