#!/bin/bash
# -b on a device: its rows, its verdict and its plot. How fast is no matter here.
. "$SOURCE_DIR/tests/vulkan/lib.sh"

need_command xmllint
for seed in 1 2 3 4 5 6; do sample 3000 $seed | gdtool; done >six.gdt
use_test_layer

# One instance, a device for each backend, and the data repeated to fill a batch of 32.
expect 0 gdtool -b --json --backend=gpu six.gdt
expect_equal "$(take_trace vkCreate)" vkCreateInstance,vkCreateDevice,vkCreateDevice,vkCreateDevice
expect_json '[.rows[] | .backend] | unique == ["compute", "cpu", "ext", "libdeflate", "memcpy", "nv"]'
expect_json '[.rows[] | select(.backend == "nv") | "\(.indirect) \(.batch) \(.layer)"] ==
    (["false 1", "false 4", "false 16", "false 36", "true 36"] | map(. + " '$test_layer'"))'
expect_json 'all(.rows[] | select(.batch); .status == "ok" and .startup.samples == 1 and
    all(.on_device, .upload, .readback, .startup, .end_to_end; .median_seconds > 0))'

expect_json '.tiles == 6 and .repeats == 6 and any(.verdict.warnings[]; test("repeated 6 times"))'
expect_json '.filter == false and (.file_to_device | .backend == "compute" and
    all(.gpu, .cpu; .elapsed.mb_per_second > 0 and .host_cpu.median_seconds > 0))'

# The verdict is what the rows say.
for use in stays_on_gpu:on_device comes_back:end_to_end; do
    expect_json "(.rows[] | select(.backend == \"cpu\") | .end_to_end.mb_per_second) as \$cpu |
        ([.rows[] | select(.batch) | .${use#*:}.mb_per_second] | max) as \$gpu | .verdict.${use%:*} |
        .cpu_mb_per_second == \$cpu and .gpu_mb_per_second == \$gpu and
        (.faster == \"gpu\") == (\$gpu > \$cpu) and (.text | test(\"is faster\"))"
done
expect_json '.verdict.too_small and any(.verdict.warnings[]; test("software device"))'

# Names stay text in the plot, and the table fits a narrow terminal.
use_layers $test_layer
name=$'<b>&]]>\x01\xff\xef\xbf\xbe.gdt'
cp six.gdt "$name"
LAYER_TYPES='<script>&' expect 0 script -qec 'stty cols 44; gdtool -b --no-progress --backend=ext \
    --indirect --batch=2,100 --plot=plot.svg ./\<*' /dev/null </dev/null
expect_equal "$(tr -d '\r' <"$out" | awk 'length > 44')" ''
grep -q '^cpu, SIMD' "$out"
grep -q '^ext indirect, from the layer' "$out"
tr -d '\r\n' <"$out" | tr -s ' ' >text
grep -q '^For data that stays.*For data that comes.*From a file.*batch of more than 36.*Decoder' text
grep -qE 'ratio [0-9.]+, no filters.*File to device.*GPU decodes.*CPU decodes' text
xmllint --xpath 'string(/)' plot.svg >text
grep -qF 'Decoding ./<b>&]]>\x01\xff\xef\xbf\xbe.gdt' text
grep -qE 'ratio [0-9.]+, no filters' text
grep -qF 'GPU: <script>& (software device' text
expect_equal "$(grep -c '<circle' plot.svg) $(grep -c '<line' plot.svg)" '5 2'

# Wrong output fails the row and the run, and gets no speed.
LAYER_SPOIL=2 expect_error 'ext: a decoder failed: wrong output in tile 0' \
    gdtool -b --json --backend=ext --indirect --batch=6 six.gdt
expect_json '.verdict == null and any(.rows[]; .status == "failed" and .end_to_end == null)'

# So does a load whose checksums were never computed, on a device with a transfer queue.
use_layers $test_layer $validation
export LAYER_MEMORY=discrete LAYER_TRANSFER=1
take_trace . >/dev/null
LAYER_DROP=1 expect_error 'ext: loading failed: .*mismatch' gdtool -b --json --backend=ext --indirect six.gdt
expect_json '.file_to_device == null and .verdict != null'
grep -q 'on the transfer queue' "$LAYER_TRACE"
unset LAYER_MEMORY LAYER_TRANSFER

# A row's reason is the bare cause.
LAYER_HEAP_MIB=3 expect 0 gdtool -b --json --backend=ext --indirect --batch=1,3 six.gdt
expect_json '.rows[2].reason == "a batch of 3 tiles is past the device'\''s limit of 2"'
