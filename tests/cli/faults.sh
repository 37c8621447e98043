#!/bin/bash
# Each allocation, thread, read and write fails in turn: a clear error, and no file left.
. "$SOURCE_DIR/tests/support/lib.sh"

mkdir -p original/in
sample 600000 >original/in/a
sample 100 >original/in/b
gdtool -1 -o original/a.gdt original/in/a
gdtool -F raw -o original/b.tile original/in/b
sample 200 >original/c
gdtool --pack -1 -o original/old.gdp -C original in/b c
gdtool --pack -1 -o original/all.gdp -C original in c
printf 'in\r\n' | iconv -t utf-16 >original/list
echo old >original/old

contents() {
    find . -type f -exec cksum {} + | sort
}

fresh_copy() {
    cd "$scratch/work"
    rm -rf copy
    cp -r original copy
    cd copy
}

# each_fault 'CALL...' ARGUMENT...: a run either does all its work, or says why not; and every file
# that it leaves is one from before it, or one from after a good run.
each_fault() {
    local calls=$1 call n status
    shift
    fresh_copy
    contents >"$scratch/before"
    gdtool "$@" >"$scratch/good-stdout"
    contents >"$scratch/after"
    for call in $calls; do
        for ((n = 1; ; n++)); do
            fresh_copy
            status=0
            faulty "$call:$n" "$@" >"$out" 2>"$err" || status=$?
            grep -q fault "$scratch/calls" || break
            if [ $status = 0 ]; then
                contents | cmp - "$scratch/after" || fail "$call:$n $*: wrong files"
                cmp "$out" "$scratch/good-stdout" || fail "$call:$n $*: wrong output"
            elif [ $status != 1 ] || [ ! -s "$err" ] ||
                grep -viE '^gdtool: .*(memory|space|input/output|open files|would lack files)' "$err"; then
                fail "$call:$n $*: exit $status: $(cat "$err")"
            elif contents | grep -vxFf <(cat "$scratch/before" "$scratch/after"); then
                fail "$call:$n $*: left that file"
            fi
        done
        [ "$n" -gt 1 ] || fail "no $call in $*"
    done
}

each_fault 'allocate thread open create read write close rename' -1r -T2 -O out --files-from=list
each_fault 'allocate thread read write' -df -T2 -o old a.gdt
each_fault 'allocate write' --convert -F dstorage a.gdt b.tile
each_fault 'allocate read' -lv a.gdt b.tile
each_fault 'read seek' -c --range=500000:10 a.gdt
each_fault 'allocate' -12 --rm in/b
each_fault 'allocate open read write rename' --pack -1u -T2 -o old.gdp in c
each_fault 'allocate create read write' -d -T2 -O out all.gdp
