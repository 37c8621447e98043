# Reads the library's sources, and writes a header that puts gdtool__ before each name that they
# share among themselves. Hidden visibility does nothing for a static library, where a name such as
# reader_new would clash with an application's.
#
# It relies on clang-format's layout, in which only a definition starts in the first column.
# tests/api/installed.sh fails if a name is missed.

!/^[A-Za-z]/ {
    head = ""
    next
}

{
    # A long return type has a line of its own, and a macro before it may take arguments.
    head = head " " $0
    gsub(/ [A-Z][A-Z0-9_]*\([^)]*\)/, " ", head)
}

head !~ / (static|extern|typedef|ALWAYS_INLINE|NEVER_INLINE) / &&
match(head, /[ *][a-z][a-z0-9_]*(\(|\[| =)/) {
    name = substr(head, RSTART + 1, RLENGTH - 1)
    sub(/[^a-z0-9_]+$/, "", name)
    if (name !~ /^(gdtool|libdeflate)_/ && !seen[name]++)
        print "#define " name " gdtool__" name
}

/[;{}(=]/ { head = "" }
