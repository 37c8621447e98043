#!/bin/bash
# make install puts in all the files, and make uninstall takes them out.
. "$SOURCE_DIR/tests/support/lib.sh"

unset MAKEFLAGS MAKELEVEL
make -s -C "$BUILD_DIR" install-am DESTDIR="$PWD" prefix=/usr >/dev/null
layer=VkLayer_gdtool_memory_decompression
files=(bin/gdt{cat,ool} include/gdtool{,_vulkan}.h include/gdtool/libdeflate.h
    lib/cmake/gdtool/gdtool-config{,-version}.cmake lib/libgdtool.{a,la,so,so.1,so.1.1.0}
    lib/pkgconfig/gdtool.pc share/bash-completion/completions/gdtool
    share/fish/vendor_completions.d/gdtool.fish share/gdtool/magic/gdtool
    share/man/{man1/gdt{cat,ool}.1,man3/gdtool.3} share/zsh/site-functions/_gdtool)
if grep -qx 'VULKAN_TRUE=..' "$BUILD_DIR/config.log"; then
    files+=("lib/lib$layer".{la,so} "share/vulkan/explicit_layer.d/"{"$layer.json","lib$layer.so"}
        share/gdtool/shaders/{{decode,unfilter,unfilter_addresses}.{comp,spv},checksum.comp,interface.h}
        share/gdtool/shaders/{addresses,bytes,codes,data,deltas,fields,filter,header,lanes}.glsl
        share/gdtool/shaders/{output,regions,subgroup,tile,unfilter}.glsl)
fi
mapfile -t files < <(printf 'usr/%s\n' "${files[@]}" | LC_ALL=C sort)
expect_files "${files[@]}"
expect_equal "$(echo text | usr/bin/gdtool | usr/bin/gdtool -d)" text
expect_equal "$(echo text | usr/bin/gdtool | usr/bin/gdtcat)" text
make -s -C "$BUILD_DIR" uninstall-am DESTDIR="$PWD" prefix=/usr >/dev/null
expect_files ''

# A check that needs a cross compiler names its package.
expect 2 make -s -C "$BUILD_DIR" check-neon NEON_CC=no-such-compiler
grep -q 'no-such-compiler is missing.*gcc-aarch64-linux-gnu' "$err"
