# libgdtool. It compiles the core a second time, so that the program needs no PIC and no loading.
lib_LTLIBRARIES += libgdtool.la
include_HEADERS += include/gdtool.h include/gdtool_vulkan.h
pkginclude_HEADERS = include/gdtool/libdeflate.h

libgdtool_la_SOURCES = $(CORE_FILES) $(LIBRARY_VULKAN_FILES) src/lib/backend/vulkan/disabled.c \
	src/lib/api/caller_io.c src/lib/api/caller_io.h \
	src/lib/api/cursor.c src/lib/api/cursor.h \
	src/lib/api/drop_in.c \
	src/lib/api/pack.c \
	src/lib/api/reader.c src/lib/api/reader.h \
	src/lib/api/result.c src/lib/api/result.h \
	src/lib/api/settings.c src/lib/api/settings.h \
	src/lib/api/tile.c \
	src/lib/api/writer.c

# No gnulib: it is under the LGPL, and engines link statically.
libgdtool_la_CPPFLAGS = -include config.h $(RENAMING) $(SOURCE_CPPFLAGS) $(LIBRARY_PIC)
libgdtool_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden

# It is written only when it changes, since every object depends on it.
RENAMING = -include inner_names.h
BUILT_SOURCES += inner_names.h
CLEANFILES += inner_names.h
$(libgdtool_la_OBJECTS): inner_names.h
inner_names.h: src/lib/api/inner_names.awk $(libgdtool_la_SOURCES)
	$(AM_V_at)names=$$(cd $(srcdir) && LC_ALL=C $(AWK) -f src/lib/api/inner_names.awk \
		$$(printf '%s\n' $(libgdtool_la_SOURCES) | grep '\.c$$')) && \
	{ echo "$$names" | cmp -s - $@ || echo "$$names" >$@; }

# One set of objects serves both libraries, so the static one can go into a plug-in.
if SHARED
LIBRARY_PIC = -shared
else
LIBRARY_PIC = -prefer-pic
endif

# The soname stays libgdtool.so.1. A release that adds functions raises the first and last numbers.
libgdtool_la_LDFLAGS = -version-info 2:0:1 -no-undefined $(LIBRARY_EXPORTS)
EXTRA_libgdtool_la_DEPENDENCIES = src/lib/api/libgdtool.map
# Only ELF has versions of symbols. On macOS, their visibility says what is exported.
if WINDOWS
LIBRARY_EXPORTS = -export-symbols-regex '^(gdtool_[a-z]|libdeflate_.*gdeflate)'
else
if !MACOS
LIBRARY_EXPORTS = -Wl,--version-script=$(srcdir)/src/lib/api/libgdtool.map
endif
endif

# These hold the folders, which `make install` may be the first to know.
PACKAGE_FILES = pkgconfig/gdtool.pc cmake/gdtool/gdtool-config.cmake \
	cmake/gdtool/gdtool-config-version.cmake

install-exec-hook: install-library-extras
.PHONY: install-library-extras uninstall-library-extras

install-library-extras:
	$(MKDIR_P) '$(DESTDIR)$(libdir)/pkgconfig' '$(DESTDIR)$(libdir)/cmake/gdtool'
	for file in $(PACKAGE_FILES); do \
		sed -e 's|@''prefix@|$(prefix)|' -e 's|@''bindir@|$(bindir)|' \
			-e 's|@''libdir@|$(libdir)|' -e 's|@''includedir@|$(includedir)|' \
			-e 's|@''version@|$(VERSION)|' \
			"$(srcdir)/src/lib/api/$${file##*/}.in" >'$(DESTDIR)$(libdir)'/$$file && \
		chmod 644 '$(DESTDIR)$(libdir)'/$$file || exit 1; \
	done

uninstall-library-extras:
	for file in $(PACKAGE_FILES); do rm -f '$(DESTDIR)$(libdir)'/$$file; done

EXTRA_DIST += docs/library.md src/lib/api/gdtool.pc.in src/lib/api/gdtool-config.cmake.in \
	src/lib/api/gdtool-config-version.cmake.in src/lib/api/inner_names.awk src/lib/api/libgdtool.map
