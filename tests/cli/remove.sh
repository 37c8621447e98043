#!/bin/bash
# --rm deletes an input only when its output is safely on the disk.
. "$SOURCE_DIR/tests/support/lib.sh"

sample 100000 >a
cp a "$scratch/a"

for call in write sync close:2 rename; do
    [[ $call == *:* ]] || call=$call:1
    expect_error '^gdtool: a.gdt: cannot' faulty "$call" --rm a
    expect_files a
done
expect_error 'cannot sync its folder' faulty sync-folder:1 --rm a
expect_error 'a: cannot remove' faulty remove:1 -f --rm a
expect_error 'a: not removed: it changed' faulty 'sync:1:echo more >>a' -f --rm a
expect_files a a.gdt
cp "$scratch/a" a

faulty none -f --rm a
expect_equal "$(grep -E 'write|sync|rename|remove' "$scratch/calls" | uniq | paste -sd ' ')" \
    'write sync rename sync-folder remove'
expect_files a.gdt

for options in -t -l -dc '-d -o /dev/null' '-d --range=0 -o a' '-df --skip=0 -o a' '-df -k'; do
    # shellcheck disable=SC2086 # several options
    expect 0 gdtool --rm $options a.gdt
    expect 0 test -f a.gdt
done
gdtool -dfk --rm a.gdt
expect_files a
cmp a "$scratch/a"

# Each folder that -O has made is synced too.
mkdir in
mv a in
faulty none --rm -O out in/a
expect_equal "$(grep -c sync-folder "$scratch/calls")" 3
expect_files out/in/a.gdt

# A folder may let us write but not read. Root is never refused, unless it gives that up.
mkdir -m 300 drop
echo text >b
plain_user=()
[ "$(id -u)" != 0 ] || plain_user=(setpriv '--bounding-set=-dac_override,-dac_read_search')
expect 2 "${plain_user[@]}" ls drop
"${plain_user[@]}" gdtool --rm -o drop/b.gdt b
[ ! -e b ]
expect_equal "$(gdtool -dc drop/b.gdt)" text
