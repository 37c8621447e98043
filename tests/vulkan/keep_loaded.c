/* Preloaded into the tests, so that no library is ever unloaded. The leak checker would take what
 * an unloaded driver's globals point to for leaks. Mesa has such a table on AMD's CPUs only. */
#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
