#!/bin/bash
# --self-test runs every backend and width, and notices each way in which a device can go wrong.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

expect_error 'nothing could be tested: .*lacks VK_NV' gdtool --self-test --backend=nv

use_test_layer
expect 0 gdtool --self-test --json
expect_json '[.runs[] | "\(.backend) \(.width) \(.indirect)"] == ["compute 8 false", "compute 8 true",
    "compute 4 false", "compute 4 true", "ext null false", "ext null true", "nv null false",
    "nv null true"]'
expect_json '.passed and .device.software and all(.runs[]; .status == "ok" and .tiles > 100 and
    .mismatches == 0 and .left_to_cpu < 5 and (.broken > 50) == (.backend == "compute") and
    (.layer == null) == (.backend == "compute"))'
expect_equal "$(grep -c vkCreateInstance "$LAYER_TRACE")" 1
expect_equal "$(take_trace vkCmd | tr , '\n' | cut -d ' ' -f 1 | sort -u | wc -l)" 6

# fails PATTERN OPTION...
fails() {
    expect_error 'the self-test failed' gdtool --self-test "${@:2}"
    grep -qE "$1" "$out" || fail "no '$1' in: $(cat "$out")"
}

# Submission 1 is the known tiles, with which each backend starts. Its last dispatch checks them.
use_layers $test_layer
LAYER_SPOIL=1 fails '^ext +FAILED: .*known tile wrongly' --backend=ext
LAYER_SPOIL=2 fails '^ext +FAILED: 1 of [0-9]+ tiles, first random tile 0: byte 0 is' --backend=ext
grep -qE '^ext indirect +ok: [0-9]+ tiles$' "$out"
grep -q '^1 passed and 1 failed' "$out"
grep -q "^Layer  *ext is from $test_layer\$" "$out"
LAYER_LOSE=3 fails '^nv indirect +FAILED: .*device was lost' --backend=nv --indirect
ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 LAYER_HANG=2 fails '^compute, width 8 +FAILED: .*timed out'
grep -qE '^nv +FAILED: .*time-out' "$out"

# The shader's results are out before a driver's command can hang or crash.
LAYER_CRASH=1 expect 70 gdtool --self-test
expect_equal "$(grep -c '^compute.* ok: ' "$out")" 4
LAYER_CRASH=1 expect 70 gdtool --self-test --json
echo ']}' >>"$out"
expect_json '[.runs[] | .backend, .status] == ([range(4) | "compute", "ok"])'

one_run=(--backend=compute --width=8 --indirect)
LAYER_DROP=2 fails '^compute indirect, width 8 +FAILED: .*checksum wrong' "${one_run[@]}"
LAYER_DROP=3 fails '^compute indirect, width 8 +FAILED: .*did not finish the tile' "${one_run[@]}"
LAYER_SPOIL=2 expect 1 gdtool --self-test --json "${one_run[@]}"
expect_json '(.passed | not) and [.runs[] | .status, .mismatches] == ["failed", 1]'

# The native commands dispatch nothing, so here the second dispatch is the one that undoes filters.
LAYER_DROP=2 fails '^nv indirect +FAILED: .*first filtered tile' --backend=nv --indirect
