#!/bin/bash
# A mistake on the command line gets one line that says what is valid.
. "$SOURCE_DIR/tests/support/lib.sh"

refused() {
    expect_error "$@" </dev/null
    expect_equal "$(wc -l <"$err") $(wc -c <"$out")" '1 0'
}

refused "unknown option '--levl'; try --level$" gdtool --levl=3
refused "unknown option '--recursve'; try --recursive$" gdtool --recursve
refused "unknown option '--tset'; try --test$" gdtool --tset
for option in --xyzzy-plugh --verify --rsyncable --no-time -x; do
    refused "^gdtool: unknown option '$option'; --help lists the options$" gdtool $option
done
refused 'ambiguous.*try --list --list-devices --level$' gdtool --l
refused "ambiguous option '--s'; --help lists the options$" gdtool --s
refused '--threads needs a value' gdtool -T
refused '--rm takes no value' gdtool --rm=yes
refused '-13: choose from -0 to -12' gdtool -13
refused 'choose from 0 to 12' gdtool --level=-1
refused 'choose from gdt, dstorage, raw, zarr$' gdtool -F zip
refused 'choose from cpu, gpu, ext, nv, compute$' gdtool -d --backend=cuda
refused 'choose from auto, none, avx2, avx512, neon$' gdtool --simd=sse
refused 'this CPU does not have it' gdtool --simd=avx2 --simd=neon
refused 'choose from 0 to 256' gdtool -T257
refused 'choose from 0 to 256' gdtool -T 18446744073709551617
refused 'choose from 1 to 16384' gdtool -d --batch=0
refused 'at most 16 values' gdtool -b --batch="$(seq -s, 17)"
refused 'lists only with -b' gdtool --level=1,2
for size in '' -1 ' 1' 1X 1iB 1BB 1.5M 0x 8388608T 99999999999999999999; do
    refused 'give bytes' gdtool --skip="$size"
done
refused 'OFFSET:LENGTH' gdtool --range=1-2
refused '65535 tiles' gdtool --chunk-size=4G
refused '65535 tiles' gdtool --chunk-size=0
refused 'cannot be empty' gdtool -S ''
refused 'cannot hold a slash' gdtool -S /../x
refused 'one of -c, -o and -O' gdtool -c -o x
refused 'only with -z, -d or --convert' gdtool -t -o x
refused 'GPU only decompresses' gdtool --backend=gpu
refused 'need a GPU backend' gdtool -d --backend=cpu --device=0
refused 'only with -d or -t' gdtool -z --range=1
refused 'only with --format=dstorage' gdtool -F gdt --chunk-size=1M
refused 'multiple of 64K' gdtool --convert --chunk-size=1000
refused 'choose from older, changed$' gdtool --update=none
refused 'choose from 4, 8, 16, 32, 64$' gdtool -t --width=12
refused 'needs --backend=compute or gpu' gdtool -t --backend=nv --width=8
refused 'only with -b' gdtool --plot=a.svg
refused 'only with -dc' gdtool -d --pass-through a.gdt
refused 'only with -dc' gdtool -zc --pass-through
refused 'only with -d or -t' gdtool --convert --salvage
refused 'not go with -u' gdtool -du --salvage
refused 'only with -l, -t or -d' gdtool -z --scan
refused 'place for filters' gdtool --filter -F dstorage
refused 'compress again' gdtool --filter --convert
refused 'the last one has none' gdtool -C a b -C c
expect_files ''

# The habits of gzip and zstd.
sample 10000 >a
gdtool -n --no-name --to-stdout a | gdtool --uncompress | cmp - a
gdtool -cF gdeflate a | cmp - <(gdtool -cF dstorage a)
for size in 4kb 4KB 4kib 4Ki 4096B 4096b 0x1000; do
    gdtool -c a | gdtool --range=$size: | cmp - <(tail -c +4097 a)
done
rm a

expect 0 gdtool --version
grep -qE '^gdtool [0-9]+\.[0-9]+\.[0-9]+$' "$out"
expect 0 gdtool -h
[ "$(wc -l <"$out")" -le 70 ]
[ "$(wc -L <"$out")" -le 80 ]

echo text >./-d
gdtool -- -d
expect 0 gdtool -td --rm ./-d.gdt
expect_files -d -d.gdt

# The default number of threads follows the affinity mask.
first_cpu=$(taskset -cp $$ | grep -oE ': [0-9]+' | tr -d ': ')
expect 0 taskset -c "$first_cpu" gdtool -tv ./-d.gdt
grep -q 'threads: 1$' "$err"

# The environment sets defaults, which options override.
sample 300000 >leveled
GDTOOL_LEVEL=0 gdtool <leveled | cmp - <(gdtool -0 <leveled)
GDTOOL_LEVEL=11 gdtool <leveled | cmp - <(gdtool -11 <leveled)
GDTOOL_LEVEL=x gdtool -1 <leveled | cmp - <(gdtool -1 <leveled)
GDTOOL_LEVEL='' GDTOOL_THREADS='' gdtool <leveled | cmp - <(gdtool -6 <leveled)
gdtool -c leveled | GDTOOL_LEVEL=x gdtool -d | cmp - leveled
GDTOOL_LEVEL=13 expect_error "invalid GDTOOL_LEVEL '13': choose from 0 to 12" gdtool -c leveled
GDTOOL_THREADS=-1 expect_error "invalid GDTOOL_THREADS '-1'" gdtool -c leveled
GDTOOL_THREADS=-1 expect 0 gdtool -T0 -c leveled
GDTOOL_THREADS=7 expect 0 gdtool -vc leveled
grep -q 'threads: 7' "$err"
