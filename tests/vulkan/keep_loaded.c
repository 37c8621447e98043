/* Preloaded into the tests, so that no library is ever unloaded. The leak checker would take what
 * an unloaded driver's globals point to for leaks, and the layer's counts must outlive an instance.
 */
#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
