#!/bin/bash
# The loader finds the library in an installed tree that has moved, and beside a copied manifest.
. "$SOURCE_DIR/tests/layer/lib.sh"

unset MAKEFLAGS MAKELEVEL VK_INSTANCE_LAYERS
make -s -C "$BUILD_DIR" install-am prefix="$PWD/prefix" libdir="$PWD/prefix/lib/arch" >/dev/null
mv prefix moved
mkdir game
cp moved/share/vulkan/explicit_layer.d/*.json moved/lib/arch/libVkLayer*.so game
sample 1000 | gdtool >a.gdt

VK_LAYER_PATH=$PWD/moved/share/vulkan/explicit_layer.d gdtool -t --backend=ext a.gdt
rm -r moved
VK_LAYER_PATH=$PWD/game gdtool -t --backend=ext a.gdt
rm game/*.so
VK_LAYER_PATH=$PWD/game expect_error 'lacks VK_EXT' gdtool -t --backend=ext a.gdt
