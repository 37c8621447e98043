#!/bin/bash
# No output is more readable than its source, or than the file that it replaces.
. "$SOURCE_DIR/tests/support/lib.sh"

umask 022

# has MODES FILE...
has() {
    expect_equal "$(stat -c %a "${@:2}" | paste -sd ' ')" "$1"
}

sample 1000 >public
cp public private
chmod 600 private

# Standard input follows the umask, within what its file allows.
(umask 027 && gdtool -o a <public)
(umask 002 && gdtool -o b <public)
(umask 002 && piped private gdtool -o c)
gdtool -o d <private
gdtool -d -o e <d
has '640 664 664 600 600' a b c d e

# A private file stays so when it is replaced, and while its successor is written.
piped public faulty 'write:1:stat -c %a .gdtool-* >seen' -f -o d
expect_equal "$(cat seen)" 600
gdtool -f -o a public
gdtool -u -o e public
has '600 640 600' d a e
gdtool -f -o b private
has 600 b

# An update follows an input that has become private, although it rewrites nothing.
for update in -u --update=older; do
    mkdir -p src/sub
    cp public src/one
    cp public src/sub/two
    gdtool -r $update -O out src
    chmod 600 src/one
    chmod 700 src/sub
    before=$(stat -c '%i %y' out/src/one.gdt)
    expect 0 gdtool -r $update --json -O out src
    expect_json '.status == "up-to-date"'
    has '600 700' out/src/one.gdt out/src/sub
    expect_equal "$(stat -c '%i %y' out/src/one.gdt)" "$before"
    rm -r src out
done

# The top folder of -O mirrors one too. If it exists it stays, and what goes in takes the limit.
mkdir -p src/sub shared
cp public src/one
cp public src/sub/two
chmod 700 src
gdtool -r -O new/out -C src .
(cd src && gdtool -r -O ../dot . && gdtool -O ../bare one)
has '700 700 700 644' new/out dot bare new/out/one.gdt
gdtool -r -O shared -C src .
has '755 600 700' shared shared/one.gdt shared/sub
mkdir src/build
gdtool -r -O src/build -C src .
has 644 src/build/one.gdt

# The rest needs a file system with access control lists.
need_command setfacl
cp private listed
setfacl -m u:12345:r listed || skip 'this file system has no ACLs'
acl() {
    getfacl -cnE "$1" | paste -sd ' '
}

# The group's bits are then a mask, and the group itself has nothing.
gdtool listed
expect_equal "$(acl listed.gdt)" "$(acl listed)"
gdtool -o from-stdin <listed
gdtool -f -o listed.gdt public
has '600 600' from-stdin listed.gdt
mkdir -m 700 folder
setfacl -m u:12345:rx folder
cp public folder
gdtool -r -O mirror folder
has 700 mirror/folder

# One user may be kept out of a file that all others read.
cp public barred
setfacl -m u:12345:- barred
gdtool -o all-but-one <barred
has 600 all-but-one

# A folder's default list gives no one what the source does not.
mkdir team
setfacl -dm u:12345:r team
chmod 640 private
gdtool -o team/a private
expect_equal "$(acl team/a)" "$(acl private)"
