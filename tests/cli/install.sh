#!/bin/bash
# make install puts in all the files, and make uninstall takes them out.
. "$SOURCE_DIR/tests/support/lib.sh"

unset MAKEFLAGS MAKELEVEL
make -s -C "$BUILD_DIR" install-am DESTDIR="$PWD" prefix=/usr >/dev/null
expect_files usr/bin/gdtool usr/share/bash-completion/completions/gdtool \
    usr/share/fish/vendor_completions.d/gdtool.fish usr/share/gdtool/magic/gdtool \
    usr/share/man/man1/gdtool.1 usr/share/zsh/site-functions/_gdtool
expect_equal "$(echo text | usr/bin/gdtool | usr/bin/gdtool -d)" text
make -s -C "$BUILD_DIR" uninstall-am DESTDIR="$PWD" prefix=/usr >/dev/null
expect_files ''
