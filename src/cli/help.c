#include "cli/help.h"

#include <stdio.h>

void help_print_usage(void)
{
    fputs("Usage: gdtool [OPTION]... [FILE]...\n"
          "Compress or decompress FILEs as GDeflate. With no FILE, or -, act as a filter.\n"
          "\n"
          "  -z, --compress          FILE becomes FILE.gdt (the default)\n"
          "  -d, --decompress        the reverse; the format is detected\n"
          "  -t, --test              decode and check, but write nothing\n"
          "  -l, --list              show sizes; with -v, the region table\n"
          "  -b, --benchmark         compare the CPU and GPU decoders on FILEs\n"
          "      --convert           rewrap in another --format, keeping the tiles\n"
          "      --list-devices      show the GPUs and what each offers\n"
          "\n"
          "  -0 ... -12, --level=N   0 stores, 1 is --fast, 12 is --best (default 6)\n"
          "  -F, --format=FORMAT     gdt (default), dstorage, or raw (one bare tile)\n"
          "      --chunk-size=SIZE   write dstorage as streams of this plain size\n"
          "      --range=OFFSET[:LENGTH]  decode only these plain bytes\n"
          "      --skip=SIZE         read the one stream that starts at this byte\n"
          "\n"
          "      --backend=NAME      cpu (default), gpu, ext, nv or compute\n"
          "      --device=N|NAME     which GPU; implies --backend=gpu\n"
          "      --indirect          use the GPU's indirect commands\n"
          "      --batch=TILES       tiles in each submission\n"
          "      --no-check          skip checksums, and the checks that guard ext and nv\n"
          "      --simd=KERNEL       auto (default), none, avx2 or neon\n"
          "  -T, --threads=N         default: the CPUs that this process may use\n"
          "\n"
          "  -c, --stdout            write to standard output\n"
          "  -o, --output=FILE       write to FILE\n"
          "  -O, --output-dir=DIR    write under DIR, mirroring the inputs' paths\n"
          "  -S, --suffix=SUF        use SUF on compressed files\n"
          "  -r, --recursive         go into folders\n"
          "      --files-from=FILE   read names from FILE, one a line\n"
          "      --null              those names end in NUL bytes\n"
          "  -u, --update            replace only outputs that are older than their input\n"
          "  -k, --keep              keep the input (the default)\n"
          "      --rm                remove the input once the output is safely on disk\n"
          "  -f, --force             replace outputs; read symlinks and special files\n"
          "\n"
          "  -q, --quiet             hide warnings; twice, errors too\n"
          "  -v, --verbose           say what is done\n"
          "      --progress, --no-progress  always or never show the progress bar\n"
          "      --json              print results as JSON, one object a line\n"
          "  -h, --help              show this text\n"
          "  -V, --version           show the version\n"
          "\n"
          "Sizes take K, M and G. Exit status: 0, 1 for an error, 2 for a skipped file.\n"
          "\n"
          "Examples:\n"
          "  tar -I gdtool -cf maps.tar.gdt maps      an archive\n"
          "  gdtool -10 -ru -O build assets           what has changed in a tree\n"
          "  gdtool -d --backend=gpu level.gdt        decode on the GPU\n"
          "  gdtool -dc --range=1G:4K world.gdt       a few bytes of a large file\n"
          "  gdtool -b --batch=16,256,1024 level.bin  from which batch size the GPU wins\n",
          stdout);
}

void help_print_version(void)
{
    puts("gdtool " PACKAGE_VERSION);
}
