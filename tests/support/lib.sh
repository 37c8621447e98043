# shellcheck shell=bash
# Sourced by every shell test. The test runs in an empty folder of its own, with `gdtool` on PATH.
set -euo pipefail
trap 'echo "failed at ${BASH_SOURCE[0]}:$LINENO: $BASH_COMMAND" >&2' ERR
set -o errtrace

PATH=$(dirname "$GDTOOL"):$PATH
unset GDTOOL_LEVEL GDTOOL_THREADS
scratch=$(mktemp -d)
trap 'cd /; chmod -R u+rwx "$scratch"; rm -rf "$scratch"' EXIT
mkdir "$scratch/work"
cd "$scratch/work"

# What the last `expect` captured, outside the working folder so that listings stay clean.
out=$scratch/stdout
err=$scratch/stderr

fail() {
    echo "failed at ${BASH_SOURCE[-1]}:${BASH_LINENO[-2]}: $*" >&2
    exit 1
}

# A skip is a failure in CI, which installs everything that the tests need.
skip() {
    [ "${CI:-}" != true ] || fail "would skip: $*"
    echo "skipped: $*"
    exit 77
}

need_test_data() {
    [ -d "${GDTOOL_TEST_DATA:-}/vectors" ] && return
    echo "skipped: GDTOOL_TEST_DATA does not name the vectors and the corpus"
    exit 77
}

need_command() {
    command -v "$1" >/dev/null || skip "$1 is not installed"
}

# expect STATUS COMMAND...
expect() {
    local want=$1 got=0
    shift
    "$@" >"$out" 2>"$err" || got=$?
    [ "$got" = "$want" ] || fail "exit $got, not $want: $*: $(cat "$err")"
}

# expect_error PATTERN COMMAND...: exit 1, and a message that matches the extended PATTERN
expect_error() {
    local pattern=$1
    shift
    expect 1 "$@"
    grep -aqE -- "$pattern" "$err" || fail "no '$pattern' from $*: $(cat "$err")"
}

# expect_equal GOT WANT
expect_equal() {
    [ "$1" = "$2" ] || fail "got '$1', not '$2'"
}

# expect_files NAME...: the working folder holds these and nothing else, hidden files included
expect_files() {
    expect_equal "$(find . ! -type d -printf '%P\n' | LC_ALL=C sort | paste -sd ' ')" "$*"
}

# expect_json FILTER: every line that the last `expect` printed is JSON for which FILTER holds
expect_json() {
    need_command jq
    jq -se "length > 0 and all($1)" "$out" >/dev/null || fail "not ($1): $(cat "$out")"
}

# flip FILE OFFSET: inverts one byte
flip() {
    local byte
    byte=$(od -An -tu1 -j "$2" -N1 "$1")
    printf '%b' "\\0$(printf %o $((byte ^ 255)))" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

# le64 NUMBER...: each as 8 little-endian bytes
le64() {
    local number shift
    for number; do
        for shift in {0..56..8}; do
            printf '%b' "\0$(printf %o $((number >> shift & 255)))"
        done
    done
}

# piped FILE COMMAND...: gives the command a pipe, on which it cannot seek
piped() {
    local file=$1
    shift
    "$@" < <(cat "$file" || true) # the command may stop reading
}

# faulty CALL:N[:COMMAND] ARGUMENT...: gdtool with a fault; see tests/cli/faults.c
faulty() {
    local fault=$1
    shift
    FAULT=$fault FAULT_LOG=$scratch/calls env --default-signal "$BUILD_DIR/tests/cli/faulty" "$@"
}

# sample NBYTES [SEED]: compressible data on standard output
sample() {
    "$BUILD_DIR/tests/support/sample" "$1" "${2:-1}"
}
