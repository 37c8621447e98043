#!/bin/bash
# What a person sees on a terminal.
. "$SOURCE_DIR/tests/support/lib.sh"

need_command script
export TERM=xterm LC_ALL=C
sample 5000000 >a
gdtool -1 a

on_terminal() {
    script -qec "stty cols 80; $1" /dev/null </dev/null
}

expect 1 on_terminal 'gdtool -c a'
grep -q 'not written to a terminal' "$out"
expect 1 on_terminal 'gdtool -o /dev/tty a'
grep -q 'not written to a terminal' "$out"
expect 1 on_terminal 'gdtool -d'
grep -q 'not read from a terminal' "$out"
expect 0 on_terminal 'echo text | gdtool -f'
grep -aq GDT "$out"

# A pause makes the work long enough for the bar.
slowly="FAULT='read:1:sleep 0.6' FAULT_LOG=/dev/null '$BUILD_DIR/tests/cli/faulty' -1f a"
expect 0 on_terminal "$slowly"
grep -qE '\[#+ +\] +[0-9]+% .* MB/s  ratio [0-9.]+ +[0-9:]+ left' "$out"
[ "$(tr '\r' '\n' <"$out" | wc -L)" -lt 80 ]
grep -qE $'\r +\r$' "$out"
for option in -q --no-progress; do
    expect 0 on_terminal "$slowly $option"
    expect_equal "$(wc -c <"$out")" 0
done

# A signal takes the bar with it, whether or not files are being written.
for options in -f '-c >/dev/null'; do
    # shellcheck disable=SC2016 # for the innermost shell
    fault='write:2:kill -INT $PPID; exec sleep 2 <&- >&- 2>&-'
    expect 130 on_terminal "FAULT='$fault' FAULT_LOG=/dev/null env --default-signal \
        '$BUILD_DIR/tests/cli/faulty' -0 --progress a $options"
    grep -aq 'MB/s' "$out"
    grep -aqE $'\r +\r$' "$out"
done

expect 0 sh -c "$slowly"
expect_equal "$(wc -c <"$err")" 0
expect 0 gdtool -t --progress a.gdt
grep -q 'MB/s' "$err"

expect 0 on_terminal 'head -c 1000 a | gdtool -b --backend=cpu -T1 --simd=none'
grep -qE '^(cpu|libdeflate).*% ##' "$out"
