/* load_library DLL: loads the Windows wheel's library as ctypes would, and makes a round trip.
 * build-aux/windows runs this, since it has no Python for Windows. */
#ifdef _WIN32
#include <string.h>
#include <windows.h>

#include "../../include/gdtool.h"

#define FIND(library, name) ((__typeof__(name) *)(void *)GetProcAddress(library, #name))

int main(int argc, char **argv)
{
    static char plain[3 << 20], packed[sizeof plain], back[sizeof plain];
    for (size_t i = 0; i < sizeof plain; i++)
        plain[i] = (char)(i * i >> 20);
    HMODULE library = argc == 2 ? LoadLibraryA(argv[1]) : NULL;
    size_t nbytes;
    return !library || !GetProcAddress(library, "gdtool_python_read") ||
           !GetProcAddress(library, "gdtool_python_write") ||
           !GetProcAddress(library, "gdtool_python_write_once") ||
           !GetProcAddress(library, "gdtool_python_expect_writes") ||
           FIND(library, gdtool_compress)(plain, sizeof plain, packed, sizeof packed, &nbytes, NULL,
                                          NULL) ||
           FIND(library, gdtool_decompress)(packed, nbytes, back, sizeof back, &nbytes, NULL,
                                            NULL) ||
           memcmp(plain, back, sizeof plain) != 0;
}
#endif
