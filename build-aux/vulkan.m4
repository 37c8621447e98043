dnl Finds what the Vulkan backends need. Nothing is linked: volk opens the loader at run time.
AC_ARG_ENABLE([vulkan],
  [AS_HELP_STRING([--disable-vulkan], [build without the GPU backends])])
AC_ARG_VAR([GLSLANG], [the shader compiler, which a release tarball does not need])
AC_CHECK_PROGS([GLSLANG], [glslangValidator glslang], [glslangValidator])

AS_IF([test "$enable_vulkan" != no], [
  AC_CACHE_CHECK([for volk and Vulkan headers 1.3.239 or later], [gdtool_cv_volk],
    [AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[
#define VOLK_IMPLEMENTATION
#include <volk.h>
]], [[return vkCmdDecompressMemoryNV != 0;]])], [gdtool_cv_volk=yes], [gdtool_cv_volk=no])])
  AS_IF([test "$gdtool_cv_volk" = no],
    [AC_MSG_ERROR([volk.h, volk.c or the Vulkan headers are missing or too old
(Debian: libvulkan-volk-dev, libvulkan-dev); --disable-vulkan builds without them])])
  AS_IF([test ! -f "$srcdir/shaders/decode_bound.inc" && ! $GLSLANG --version >/dev/null 2>&1],
    [AC_MSG_ERROR([glslang is missing (Debian: glslang-tools); --disable-vulkan builds without it])])
  AC_SEARCH_LIBS([dlopen], [dl])
])
AM_CONDITIONAL([VULKAN], [test "$enable_vulkan" != no])

dnl The tests need lavapipe, and load a layer that is built as an ELF library.
AC_CANONICAL_HOST
AS_CASE([$enable_vulkan,$host_os], [no,*], [vulkan_tests=no], [*,linux*], [vulkan_tests=yes],
  [vulkan_tests=no])
AM_CONDITIONAL([VULKAN_TESTS], [test "$vulkan_tests" = yes])
