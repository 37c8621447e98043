AC_PREREQ([2.69])
AC_INIT([gdtool], [2.0.0])
AC_CONFIG_SRCDIR([src/lib/base/gdeflate.h])
AC_CONFIG_AUX_DIR([build-aux/autotools])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar dist-xz no-dist-gzip -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
gl_EARLY
AM_PROG_AR
LT_INIT([win32-dll])
AC_SYS_LARGEFILE
gl_INIT
# On Windows gnulib would define read and write as macros, which renames struct members too.
GL_GNULIB_MDA_READ=0
GL_GNULIB_MDA_WRITE=0

AC_ARG_ENABLE([werror],
  [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
WARN_CFLAGS='-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla'
AS_IF([test "$enable_werror" = yes], [WARN_CFLAGS="$WARN_CFLAGS -Werror"])
AC_SUBST([WARN_CFLAGS])

AC_CHECK_HEADER([libdeflate.h], [],
  [AC_MSG_ERROR([libdeflate.h is missing (Debian: libdeflate-dev)])])
AC_SEARCH_LIBS([libdeflate_crc32], [deflate], [],
  [AC_MSG_ERROR([libdeflate is missing (Debian: libdeflate-dev)])])

AC_SEARCH_LIBS([iconv_open], [iconv])

AC_CANONICAL_HOST
AS_CASE([$host_os], [mingw*], [windows=yes], [windows=no])
AM_CONDITIONAL([WINDOWS], [test "$windows" = yes])
AS_CASE([$host_os], [darwin*], [macos=yes], [macos=no])
AM_CONDITIONAL([MACOS], [test "$macos" = yes])

# GDTOOL_ASSEMBLER_FLAG(PURPOSE, CACHE_VARIABLE, SPELLINGS): adds the first that works, if any.
AC_DEFUN([GDTOOL_ASSEMBLER_FLAG], [
  AC_CACHE_CHECK([how to $1], [$2], [
    saved_CFLAGS=$CFLAGS
    for $2 in $3 none; do
      CFLAGS="$saved_CFLAGS -Werror $$2"
      AC_COMPILE_IFELSE([AC_LANG_SOURCE([[extern int unused;]])], [break])
    done
    CFLAGS=$saved_CFLAGS])
  AS_IF([test "$$2" != none], [ASSEMBLER_CFLAGS="$ASSEMBLER_CFLAGS $$2"])])
AC_SUBST([ASSEMBLER_CFLAGS], [''])

# Intel CPUs from Skylake to Comet Lake cannot cache the decoded form of a jump that touches a
# 32-byte boundary. The first spelling is clang's and the second GNU as's; only x86 knows either.
GDTOOL_ASSEMBLER_FLAG([keep jumps within 32-byte boundaries], [gdtool_cv_branch_flag],
  [-mbranches-within-32B-boundaries -Wa,-mbranches-within-32B-boundaries])

# gcc spills wide vectors as if Windows aligned the stack for them (GCC bug 54412). Only some
# builds of MinGW are patched for it.
AS_IF([test "$windows" = yes],
  [GDTOOL_ASSEMBLER_FLAG([move vectors without alignment], [gdtool_cv_unaligned_flag],
     [-Wa,-muse-unaligned-vector-move])])

AM_CONDITIONAL([SHARED], [test "$enable_shared" = yes])
AC_ARG_VAR([PYTHON], [the Python that builds and tests the package])
AC_ARG_VAR([PYTHON_CPPFLAGS], [flags that find Python.h])
AC_ARG_VAR([PYTHON_LIBS], [Python's import library, on Windows])
: "${PYTHON:=python3}"
python_include=$("$PYTHON" -c 'import sysconfig; print(sysconfig.get_path("include"))' 2>/dev/null)
test -n "$PYTHON_CPPFLAGS" || PYTHON_CPPFLAGS="-isystem '$python_include'"

# A sanitizer's runtime must come first in a process, so Python cannot load such a build.
AS_CASE(["$CC $CFLAGS"], [*-fsanitize=*], [sanitized=yes], [sanitized=no])
AM_CONDITIONAL([SANITIZED], [test "$sanitized" = yes])

m4_include([build-aux/vulkan.m4])

AC_CONFIG_FILES([Makefile lib/Makefile])
AC_OUTPUT
