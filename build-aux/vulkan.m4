dnl Finds what the Vulkan backends need.
AC_ARG_ENABLE([vulkan],
  [AS_HELP_STRING([--disable-vulkan], [build without the GPU backends])])
AM_CONDITIONAL([VULKAN], [test "$enable_vulkan" != no])
