#!/bin/bash
# --files-from takes a list however it was saved.
. "$SOURCE_DIR/tests/support/lib.sh"

mkdir art
names=('art/a b' 'art/größe' 'art/𝄞')
for name in "${names[@]}"; do echo "$name" >"$name"; done

reads() {
    gdtool -c --files-from=- "$@" | gdtool -d | cmp - <(cat "${names[@]}")
}

printf '%s\n' "${names[@]}" | reads
printf '%s\0' "${names[@]}" | reads --null
printf '%s\r' "${names[@]}" | reads
printf '%s\n%s\n%s' "${names[@]}" | reads
printf '\xef\xbb\xbf%s\r\n\r\n  \r\n' "${names[@]}" | reads
printf '"%s" \r\n' "${names[@]//\//\\}" | reads
for encoding in utf-16le utf-16be; do
    printf '%s\r\n' "${names[@]}" >list
    { printf '\xef\xbb\xbf' && cat list; } | iconv -f utf-8 -t $encoding | reads
    iconv -f utf-8 -t $encoding list | expect_error 'byte-order mark' gdtool --files-from=-
done

# A name that exists as it is written is never tidied.
names=(' spaced ' 'back\slash' '"quoted"' -)
for name in "${names[@]}" spaced quoted; do echo "$name" >"./$name"; done
printf '%s\n' "${names[@]}" >list
gdtool -c --files-from=list | gdtool -d | cmp - list

printf 'spaced\0quoted\0' >list
expect_error 'list: .*add --null' gdtool --files-from=list
printf '\xff\xfea\0b' >list
expect_error 'cut short' gdtool --files-from=list
printf 'gr\xf6\xdfe\r\n' >list
expect_error 'gr\\xf6\\xdfe: .*save the list as UTF-8' gdtool --files-from=list
expect_error 'nowhere: No such file' gdtool --files-from=nowhere

# What is no list is refused before it can fill the memory.
truncate -s 5G large
expect_error 'limit for a list is 256 MiB' faulty none --null --files-from=large
expect_equal "$(grep -c read "$scratch/calls")" 1
expect_error 'NUL bytes' faulty none --files-from=/dev/zero
expect_equal "$(grep -c read "$scratch/calls")" 1

# An empty list is no reason to read standard input.
expect 0 gdtool --files-from=/dev/null <spaced
expect_equal "$(wc -c <"$out")" 0
