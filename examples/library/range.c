/* range FILE OFFSET: prints up to 4 KiB of a compressed file's plain bytes, reading only the tiles
 * that hold them. */
#include <gdtool.h>
#include <stdio.h>
#include <stdlib.h>

/* On Windows, files over 2 GiB need _fseeki64 and _ftelli64. */
static int read_file(void *file, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    if (fseek((FILE *)file, (long)offset, SEEK_SET) != 0)
        return 1;
    *nread = fread(to, 1, nbytes, (FILE *)file);
    return ferror((FILE *)file);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: range FILE OFFSET\n", stderr);
        return 1;
    }
    FILE *file = fopen(argv[1], "rb");
    long size = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    if (size < 0) {
        perror(argv[1]);
        return 1;
    }

    struct gdtool_reader *reader;
    struct gdtool_error error;
    char part[4096];
    size_t nread;
    int failed =
        gdtool_reader_new(&reader, read_file, file, (uint64_t)size, NULL, &error) ||
        gdtool_reader_read(reader, strtoull(argv[2], NULL, 10), part, sizeof part, &nread, &error);
    if (failed)
        fprintf(stderr, "%s: %s\n", argv[1], error.text);
    else
        fwrite(part, 1, nread, stdout);
    gdtool_reader_free(reader);
    fclose(file);
    return failed;
}
