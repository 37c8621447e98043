#!/bin/bash
# Packs of version 1 still open. v1/README says how they were made.
. "$SOURCE_DIR/tests/support/lib.sh"

pinned=$SOURCE_DIR/tests/pack/v1
mkdir -p tree/{maps,Text}
: >tree/empty
seq 1000 >tree/Text/one.txt
seq 5 500 >'tree/Text/twö.txt'
seq -f %08191.0f 600 | tee tree/copy >tree/maps/segments.bin
seq 100000 110000 >tree/maps/numbers.bin

for name in plain filtered; do
    gdtool -t "$pinned/$name.gdp"
    gdtool -d -O $name "$pinned/$name.gdp"
    diff -r tree $name
    expect_equal "$(gdtool -l --json "$pinned/$name.gdp" | jq -r .name | paste -sd ' ')" \
        'copy empty maps/numbers.bin maps/segments.bin Text/one.txt Text/twö.txt'
done
gdtool -t "$pinned/empty.gdp"
