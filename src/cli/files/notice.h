/* How the finding and planning of files tell of those that they leave out. */
#ifndef GDTOOL_CLI_FILES_NOTICE_H
#define GDTOOL_CLI_FILES_NOTICE_H

enum notice_kind {
    NOTICE_FAILURE,
    NOTICE_SKIP,
    NOTICE_UP_TO_DATE,
    NOTICE_DETAIL,
    NOTICE_WARNING,  /* about a folder */
    NOTICE_BAD_LIST, /* about a list of names */
};

struct notice {
    enum notice_kind kind;
    const char *input;  /* NULL for standard input */
    const char *output; /* if the notice is about that, or else NULL */
    const char *cause;
};

struct listener {
    void *context;
    void (*hear)(void *context, struct notice notice);
};

static inline void listener_tell(const struct listener *listener, enum notice_kind kind,
                                 const char *input, const char *output, const char *cause)
{
    listener->hear(listener->context, (struct notice){kind, input, output, cause});
}

#endif
