#!/bin/bash
# The parser, --help, the man page and the completions list the same options.
. "$SOURCE_DIR/tests/support/lib.sh"

need_command mandoc
need_command zsh
need_command fish
need_command file
data=$SOURCE_DIR/data

long_options() {
    grep -oE -- '--[a-z][a-z-]+' | sort -u | paste -sd ' '
}

short_options() {
    grep -oE -- '(^|[ ,{(])-[a-zA-Z]\b' | tr -d ' ,{(' | sort -u | paste -sd ' '
}

table=$SOURCE_DIR/src/cli/option_table.c
long=$(sed -n 's/^    {"/--/p' "$table" | long_options)
short=$(grep 'option_letters' "$table" | cut -d '"' -f 2 | grep -o '[a-zA-Z]' | sed 's/^/-/' |
    short_options)
[ ${#long} -gt 300 ]

lists_all() {
    cat >listed
    expect_equal "$1: $(long_options <listed)" "$1: $long"
    expect_equal "$1: $(short_options <listed)" "$1: $short"
}

bash_completes() {
    bash -c '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _gdtool; echo "${COMPREPLY[@]}"' \
        "$data/bash/gdtool" gdtool "$@"
}

fish_completes() {
    HOME=$scratch fish -Nc "source '$data/fish/gdtool.fish'; complete -C 'gdtool $1'" | cut -f 1
}

gdtool --help | sed '/^Sizes/,$d' | lists_all help
mandoc -T lint "$SOURCE_DIR/man/gdtool.1"
sed -n '/^\.SH OPTIONS/,/^\.SH [^O]/p' "$SOURCE_DIR/man/gdtool.1" | grep -A1 '^\.TP' |
    sed 's/\\f.//g; s/\\-/-/g' | lists_all man
bash_completes - | lists_all bash
fish_completes - | lists_all fish
zsh -fc '_arguments() { print -l -- "${@[3,-1]}" }; . "$0"' "$data/zsh/_gdtool" |
    sed 's/^([^)]*)//; s/^\*//; s/\[.*//' | lists_all zsh

# The values too: each that the parser offers is in all five.
for option in format backend simd width update; do
    expect 1 gdtool --$option=?
    values=$(sed 's/.*choose from //; s/,//g' "$err")
    [ $option != format ] || values+=' gdeflate'
    for value in $values; do
        gdtool --help | grep -A1 -e "--${option}[=[]" | grep -w "$value" >/dev/null || fail "help: $value"
        sed 's/\\f./ /g; s/\\-/-/g' "$SOURCE_DIR/man/gdtool.1" | grep -e "--$option \[\?=" |
            grep -qw "$value" || fail "man: $value"
        expect_equal "$(bash_completes --$option = "$value")" "$value"
        expect_equal "$(fish_completes "--$option=$value" | head -n 1)" "--$option=$value"
        grep -e "--$option=" "$data/zsh/_gdtool" | grep -q "[( ]${value}[ )]" || fail "zsh: $value"
    done
done
expect_equal "$(bash_completes --format = d)" dstorage
expect_equal "$(bash_completes --update c)" ''
expect_equal "$(fish_completes --backend=co)" --backend=compute

echo text | gdtool >a
expect_equal "$(file -b -m "$data/magic/gdtool" a)" 'GDeflate compressed data (gdtool), version 1'
