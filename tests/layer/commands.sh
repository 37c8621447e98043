#!/bin/bash
# The commands, as an application uses them.
. "$SOURCE_DIR/tests/layer/lib.sh"

"$programs/commands"
"$programs/state"
"$programs/heaps"
"$programs/threads"

# At 32, lavapipe runs two subgroups of 16, which the layer's self-test must find out.
for size in 4 16 32; do
    use_subgroups $size
    "$programs/commands" quick
done
