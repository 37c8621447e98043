#!/bin/bash
# -u goes by content, and what it writes looks new to Make.
. "$SOURCE_DIR/tests/support/lib.sh"

update=-u

# gives STATUS ARGUMENT...
gives() {
    expect 0 gdtool --json "$update" "${@:2}"
    expect_json ".status == \"$1\""
}

# The second run finds nothing to do.
renews() {
    gives ok "$@"
    gives up-to-date "$@"
}

sample 1500000 >a
renews -1 a
touch a
gives up-to-date a
gives up-to-date -12 a
gives ok -1f a
update=--update=older gives ok -1f a

# shellcheck disable=SC2016 # for eval
for change in 'flip a 0' 'flip a 1499999' 'truncate -s +1 a' 'truncate -s -2 a' \
    'truncate -s 0 a' 'truncate -s 1400000 a' 'flip a.gdt 30' 'flip a.gdt 500' \
    'truncate -s -1 a.gdt' 'truncate -s +1 a.gdt; flip a.gdt $(($(wc -c <a.gdt) - 1))' \
    'truncate -s 0 a.gdt' 'gdtool -1c -F dstorage a >a.gdt'; do
    eval "$change"
    touch -d 2001-01-01 a
    expect 0 gdtool --update=older --json a
    expect_json '.status == "up-to-date"'
    renews -1 --no-check a
    gdtool -dc a.gdt | cmp - a
done

# A loader may know only one of these forms, so each is a change from the one before.
sample 200000 >a
for form in --filter -k '-F dstorage' --chunk-size=128K --chunk-size=110K '-F dstorage' '-F zarr'; do
    # shellcheck disable=SC2086 # an option and its value
    renews -1 $form -o out a
done
head -c 1000 a >small
renews -F raw small

gdtool -1f a
update=--update=changed
renews -d -o plain a.gdt
flip plain 199999
renews -d -o plain a.gdt
echo more >>plain
renews -d -o plain a.gdt
cmp plain a
renews --range=5:100000 -o plain a.gdt
renews --convert -F dstorage a.gdt

update=-u

# What cannot be read twice counts as changed, as does what is longer than its size says.
gives ok -o a.gdt <a
gives ok -o a.gdt <(cat a)
gdtool -o version </dev/null
gives ok -o version /proc/version

touch -d 2001-01-01 a
touch -d 2002-01-01 reference
for options in -f -u --update=older --update=changed; do
    gdtool -1f a
    [ a.gdt -ot reference ]
    gdtool -1 $options --touch a
    [ a.gdt -nt reference ]
done

# What an update compresses is newer than anything built before. What it leaves keeps its time.
for update in -u --update=changed --update=older; do
    echo "$update" >a
    touch -d 2001-01-01 a
    touch -d 2000-01-01 a.gdt
    gives ok a
    [ a.gdt -nt reference ]
    touch -d 2001-06-01 a.gdt
    gives up-to-date a
    expect_equal "$(date -r a.gdt +%F)" 2001-06-01
done
update=-u
gives ok --convert -F zarr a.gdt
[ a.zarr -nt reference ]

# -du replaces a file that differs, but not one that is newer than its archive.
gives ok -d -o edited a.gdt
expect_equal "$(date -r edited +%F)" 2001-06-01
touch edited
gives up-to-date -d -o edited a.gdt
echo mine >edited
expect 2 gdtool -du -o edited a.gdt
grep -q 'a.gdt: skipped: its output is newer' "$err"
expect 2 gdtool -du -o edited <(cat a.gdt)
expect_error 'already exists' gdtool -du -o edited <a.gdt
expect_equal "$(cat edited)" mine
touch -r a.gdt edited
gives ok -d -o edited a.gdt
cmp edited a
echo mine >edited
gives ok -df -o edited a.gdt
echo mine >edited
update=--update=changed gives ok -d -o edited a.gdt
[ edited -nt reference ]
