#!/bin/bash
# What the layer sends down to the driver, and what it does when the driver fails.
. "$SOURCE_DIR/tests/layer/lib.sh"

for program in offer translation replay memory; do
    "$programs/$program"
done

use_layers $layer $spy
"$programs/offer" settings

# The validation layer really is below ours: above it, an old one would refuse the EXT's bits.
if ! validation_knows_ext; then
    use_layers $validation $layer
    expect 133 "$programs/state"
fi
