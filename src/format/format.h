/* The containers that can hold tiles. docs/container.md describes them. */
#ifndef GDTOOL_FORMAT_FORMAT_H
#define GDTOOL_FORMAT_FORMAT_H

enum format {
    FORMAT_GDT,
    FORMAT_DSTORAGE,
    FORMAT_RAW,
    FORMAT_NWRITABLE,
    FORMAT_GDEF = FORMAT_NWRITABLE,
    FORMAT_MIXED, /* streams of several formats, joined */
};

static inline const char *format_name(enum format format)
{
    static const char *const names[] = {"gdt", "dstorage", "raw", "gdef", "mixed"};
    return names[format];
}

#endif
