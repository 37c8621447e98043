#include "cli/option_table.h"

#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "base/bytes.h"

/* "-" returns operands in order, so that `optind` tells when a cluster such as -12 ends. */
const char option_letters[] = "-:0123456789zdtlbF:T:co:O:S:rC:unkfqvhV";

const struct option option_table[] = {
    {"compress", no_argument, NULL, 'z'},
    {"decompress", no_argument, NULL, 'd'},
    {"uncompress", no_argument, NULL, 'd'},
    {"test", no_argument, NULL, 't'},
    {"list", no_argument, NULL, 'l'},
    {"benchmark", no_argument, NULL, 'b'},
    {"list-devices", no_argument, NULL, OPTION_LIST_DEVICES},
    {"convert", no_argument, NULL, OPTION_CONVERT},
    {"pack", no_argument, NULL, OPTION_PACK},
    {"scan", no_argument, NULL, OPTION_SCAN},
    {"self-test", no_argument, NULL, OPTION_SELF_TEST},
    {"level", required_argument, NULL, OPTION_LEVEL},
    {"fast", no_argument, NULL, OPTION_FAST},
    {"best", no_argument, NULL, OPTION_BEST},
    {"filter", no_argument, NULL, OPTION_FILTER},
    {"format", required_argument, NULL, 'F'},
    {"chunk-size", required_argument, NULL, OPTION_CHUNK_SIZE},
    {"entry", required_argument, NULL, OPTION_ENTRY},
    {"range", required_argument, NULL, OPTION_RANGE},
    {"skip", required_argument, NULL, OPTION_SKIP},
    {"salvage", no_argument, NULL, OPTION_SALVAGE},
    {"pass-through", no_argument, NULL, OPTION_PASS_THROUGH},
    {"backend", required_argument, NULL, OPTION_BACKEND},
    {"device", required_argument, NULL, OPTION_DEVICE},
    {"indirect", no_argument, NULL, OPTION_INDIRECT},
    {"batch", required_argument, NULL, OPTION_BATCH},
    {"width", required_argument, NULL, OPTION_WIDTH},
    {"no-check", no_argument, NULL, OPTION_NO_CHECK},
    {"simd", required_argument, NULL, OPTION_SIMD},
    {"threads", required_argument, NULL, 'T'},
    {"stdout", no_argument, NULL, 'c'},
    {"to-stdout", no_argument, NULL, 'c'},
    {"output", required_argument, NULL, 'o'},
    {"output-dir", required_argument, NULL, 'O'},
    {"suffix", required_argument, NULL, 'S'},
    {"recursive", no_argument, NULL, 'r'},
    {"directory", required_argument, NULL, 'C'},
    {"exclude", required_argument, NULL, OPTION_EXCLUDE},
    {"files-from", required_argument, NULL, OPTION_FILES_FROM},
    {"null", no_argument, NULL, OPTION_NULL},
    {"update", optional_argument, NULL, 'u'},
    {"touch", no_argument, NULL, OPTION_TOUCH},
    {"no-sparse", no_argument, NULL, OPTION_NO_SPARSE},
    {"no-name", no_argument, NULL, 'n'},
    {"keep", no_argument, NULL, 'k'},
    {"rm", no_argument, NULL, OPTION_RM},
    {"force", no_argument, NULL, 'f'},
    {"quiet", no_argument, NULL, 'q'},
    {"verbose", no_argument, NULL, 'v'},
    {"progress", no_argument, NULL, OPTION_PROGRESS},
    {"no-progress", no_argument, NULL, OPTION_NO_PROGRESS},
    {"json", no_argument, NULL, OPTION_JSON},
    {"plot", required_argument, NULL, OPTION_PLOT},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {0},
};

const char *option_name(int key)
{
    const struct option *option = option_table;
    while (option->name && option->val != key)
        option++;
    return option->name;
}

enum {
    MAX_WORD_NBYTES = 32,
    MAX_NSUGGESTIONS = 4,
};

/* A letter added, dropped or replaced is one edit, and so are two letters swapped. */
static size_t count_edits(const char *word, const char *name)
{
    size_t length = strlen(word), name_length = strlen(name);
    uint8_t nedits[MAX_WORD_NBYTES + 1][MAX_WORD_NBYTES + 1];
    for (size_t i = 0; i <= length; i++) {
        for (size_t j = 0; j <= name_length; j++) {
            size_t least = i + j;
            if (i && j)
                least = min_u64(nedits[i - 1][j - 1] + (word[i - 1] != name[j - 1]),
                                min_u64(nedits[i - 1][j], nedits[i][j - 1]) + 1);
            if (i > 1 && j > 1 && word[i - 1] == name[j - 2] && word[i - 2] == name[j - 1])
                least = min_u64(least, nedits[i - 2][j - 2] + 1);
            nedits[i][j] = (uint8_t)least;
        }
    }
    return nedits[length][name_length];
}

static bool is_prefix(const char *word, const char *name)
{
    return strncmp(word, name, strlen(word)) == 0;
}

static const char *find_near(const char *word)
{
    const char *nearest = NULL;
    size_t least_nedits = min_u64(strlen(word) / 4, 2) + 1;
    for (const struct option *option = option_table; option->name; option++) {
        size_t nedits = count_edits(word, option->name);
        if (nedits < least_nedits) {
            nearest = option->name;
            least_nedits = nedits;
        }
    }
    return nearest;
}

void option_suggest(const char *argument, struct error *error)
{
    char word[MAX_WORD_NBYTES + 1], names[MAX_NSUGGESTIONS * (MAX_WORD_NBYTES + 3)] = "";
    snprintf(word, sizeof word, "%.*s", (int)strcspn(argument + 2, "="), argument + 2);
    size_t nnames = 0;
    for (const struct option *option = option_table; option->name; option++)
        if (is_prefix(word, option->name) && ++nnames <= MAX_NSUGGESTIONS)
            snprintf(strchr(names, '\0'), MAX_WORD_NBYTES + 3, " --%s", option->name);

    const char *near = nnames ? NULL : find_near(word);
    if (near)
        error_format(error, "unknown option '--%s'; try --%s", word, near);
    else if (nnames && nnames <= MAX_NSUGGESTIONS)
        error_format(error, "ambiguous option '--%s'; try%s", word, names);
    else
        error_format(error, "%s option '--%s'; " SUGGEST_HELP, nnames ? "ambiguous" : "unknown",
                     word);
}

void option_print_help(void)
{
    fputs("Usage: gdtool [OPTION]... [FILE]...\n"
          "Compress or decompress FILEs as GDeflate. With no FILE, or -, act as a filter.\n"
          "\n"
          "  -z, --compress          FILE becomes FILE.gdt (the default)\n"
          "  -d, --decompress, --uncompress  the reverse; the format is detected\n"
          "  -t, --test              decode and check, but write nothing\n"
          "  -l, --list              show sizes; with -v, the streams and the region table\n"
          "  -b, --benchmark         say whether the CPU or the GPU decodes FILEs faster\n"
          "      --pack              put files and folders in one pack, named by -o\n"
          "      --convert           rewrap in another --format, keeping the tiles\n"
          "      --scan              find the streams inside any file; with -d, extract\n"
          "      --list-devices      show the GPUs and what each offers\n"
          "      --self-test         check a GPU's decoders against the CPU's\n"
          "\n"
          "  -0 ... -12, --level=N   0 stores, 1 is --fast, 12 is --best (default 6)\n"
          "      --filter            make arrays of numbers smaller, with .gdt version 2\n"
          "  -F, --format=FORMAT     gdt (default), dstorage (or gdeflate), raw or zarr\n"
          "      --chunk-size=SIZE   write dstorage as streams of this plain size\n"
          "      --entry=NAME        take only this file from a pack\n"
          "      --range=OFFSET[:LENGTH]  decode only these plain bytes\n"
          "      --skip=SIZE         read the one stream that starts at this byte\n"
          "      --salvage           decode what is good, with zeros for what is not\n"
          "      --pass-through      with -dc, copy input that is not GDeflate\n"
          "\n"
          "      --backend=NAME      cpu (default), gpu, ext, nv or compute\n"
          "      --device=N|NAME     which GPU; implies --backend=gpu\n"
          "      --indirect          use the GPU's indirect commands\n"
          "      --batch=TILES       tiles in each batch\n"
          "      --width=N           invocations on a tile in our shader: 4, 8, 16, 32, 64\n"
          "      --no-check          skip checksums, and the checks that guard ext and nv\n"
          "      --simd=KERNEL       auto (default), none, avx2, avx512 or neon\n"
          "  -T, --threads=N         default: the CPUs that this process may use\n"
          "\n"
          "  -c, --stdout, --to-stdout  write to standard output\n"
          "  -o, --output=FILE       write to FILE\n"
          "  -O, --output-dir=DIR    write under DIR, mirroring the inputs' paths\n"
          "  -S, --suffix=SUF        use SUF on compressed files\n"
          "  -r, --recursive         go into folders\n"
          "      --exclude=PATTERN   leave out what matches, as tar does\n"
          "  -C, --directory=DIR     find the FILEs that follow from DIR\n"
          "      --files-from=FILE   read names from FILE, one a line\n"
          "      --null              those names end in NUL bytes\n"
          "  -u, --update[=RULE]     replace only outputs whose input has changed (the\n"
          "                          default), or that are older\n"
          "      --touch             give outputs the current time, not their input's\n"
          "      --no-sparse         write runs of zeros, not holes\n"
          "  -n, --no-name           accepted; no name is ever stored\n"
          "  -k, --keep              keep the input (the default)\n"
          "      --rm                remove the input once the output is safely on disk\n"
          "  -f, --force             replace outputs; read symlinks and special files\n"
          "\n"
          "  -q, --quiet             hide warnings; twice, errors too\n"
          "  -v, --verbose           say what is done\n"
          "      --progress, --no-progress  always or never show the progress bar\n"
          "      --json              print results as JSON, one object a line\n"
          "      --plot=FILE.svg     with -b, draw speed against batch size\n"
          "  -h, --help              show this text\n"
          "  -V, --version           show the version\n"
          "\n"
          "Sizes take K, M and G. gdtcat is gdtool -dc --pass-through.\n"
          "GDTOOL_LEVEL and GDTOOL_THREADS set the defaults of --level and -T.\n"
          "Exit status: 0, 1 for an error, 2 for a skipped file or if --scan found nothing.\n"
          "\n"
          "Examples:\n"
          "  tar -I gdtool -cf maps.tar.gdt maps           an archive\n"
          "  gdtool -10 -ru -O build maps                  what has changed in a tree\n"
          "  gdtool --pack -u -o game.gdp -C assets .      a pack, to read by name\n"
          "  gdtool -d --backend=gpu level.gdt             decode on the GPU\n"
          "  gdtool -d --scan game.pak                     every stream in a game's archive\n"
          "  gdtool -b level.bin                           GPU or CPU?\n",
          stdout);
}
