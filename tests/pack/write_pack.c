/* write_pack NAME...: a pack on standard output with these names, in this order, valid or not. Each
 * entry holds "text\n". */
#include "pack/draft.h"

int main(int argc, char **argv)
{
    struct draft draft = draft_new();
    struct draft_entry *entries = calloc((size_t)argc, sizeof *entries);
    uint8_t text[] = "text\n";
    CHECK(entries);
    draft_add_stream(&draft, (struct blob){text, 5}, 0);
    for (int i = 1; i < argc; i++)
        entries[i - 1] = (struct draft_entry){argv[i], .nbytes = 5};
    struct blob whole = draft_pack(&draft, entries, (size_t)argc - 1);
    CHECK(fwrite(whole.bytes, 1, whole.nbytes, stdout) == whole.nbytes);
    free(whole.bytes);
    free(entries);
    draft_free(draft);
    return 0;
}
