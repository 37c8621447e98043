#!/bin/bash
# The shader that undoes filters, in workgroups of its default size and of the size that we use.
# GDTOOL_SHADER_NTILES sets how many random filters, for a longer run.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

for ninvocations in 128 256; do
    "$BUILD_DIR/tests/shader/unfilter" $ninvocations "${GDTOOL_SHADER_NTILES:-600}"
done

# Engines may choose any size: one too small for shared memory, and one where some sit out.
for ninvocations in 20 72; do
    "$BUILD_DIR/tests/shader/unfilter" $ninvocations 50
done

# The program's own build, on batches of a few tiles and of more than it has workgroups.
sample 301 >plain
"$BUILD_DIR/tests/filter/write_filtered" 0x00044089 <plain >numbers.gdt
"$BUILD_DIR/tests/filter/write_filtered" 0x00880002 <plain >fields.gdt
gdtool <plain >none.gdt
for _ in {1..300}; do printf '%s\n' numbers.gdt none.gdt fields.gdt; done | xargs cat >many.gdt
for _ in {1..900}; do echo plain; done | xargs cat >many
for batch in 5 900; do
    gdtool -dc --backend=compute --batch=$batch many.gdt | cmp - many
done
