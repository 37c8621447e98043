#!/bin/bash
# Invocations that leave a function, loop or `if` by any way but its end need never meet the others
# again. No software driver would show it, so this reads the source: only a function's last
# statement may be a return, and those alone are indented once.
. "$SOURCE_DIR/tests/support/lib.sh"

early_exits() {
    sed 's|//.*||' "$@" | grep -E '\b(break|continue|return)\b' | grep -v '^    return '
}

printf '    if (x)\n        return 0;\n' >sample.glsl
expect 0 early_exits sample.glsl
! early_exits "$SOURCE_DIR"/shaders/*.{comp,glsl} || fail 'a shader leaves early'
