LAYER_LIBRARY = src/layer/libVkLayer_gdtool_memory_decompression.la
LAYER_MANIFEST = VkLayer_gdtool_memory_decompression.json
EXTRA_DIST += src/layer/manifest.json.in

if VULKAN
if SHARED
lib_LTLIBRARIES += src/layer/libVkLayer_gdtool_memory_decompression.la
src_layer_libVkLayer_gdtool_memory_decompression_la_SOURCES = $(VULKAN_FILES) \
	src/lib/base/error.c src/lib/base/gdeflate.c \
	src/layer/chain.c src/layer/chain.h \
	src/layer/device.c \
	src/layer/instance.c \
	src/layer/layer.h \
	src/layer/newer.h \
	src/layer/recorder.c \
	src/layer/registry.c src/layer/registry.h \
	src/layer/state.c \
	src/layer/tables.c src/layer/tables.h \
	src/layer/translate.c
# It lives in other people's processes, so it has no gnulib, no other library, and one export.
# Vulkan's structures are read through their common first members.
src_layer_libVkLayer_gdtool_memory_decompression_la_CPPFLAGS = $(SOURCE_CPPFLAGS)
src_layer_libVkLayer_gdtool_memory_decompression_la_CFLAGS = \
	-std=gnu11 -fno-strict-aliasing $(WARN_CFLAGS)
src_layer_libVkLayer_gdtool_memory_decompression_la_LIBTOOLFLAGS = --tag=disable-static
src_layer_libVkLayer_gdtool_memory_decompression_la_LDFLAGS = $(LAYER_LDFLAGS) -avoid-version \
	-no-undefined -export-symbols-regex '^vkNegotiateLoaderLayerInterfaceVersion'
if !WINDOWS
src_layer_libVkLayer_gdtool_memory_decompression_la_CFLAGS += -pthread
endif
$(src_layer_libVkLayer_gdtool_memory_decompression_la_OBJECTS): $(BUILT_IN_SPIRV)

# The manifest names the library beside it, so that a game can ship the two in any folder. On
# Windows the loader knows a path by its backslashes.
if WINDOWS
LAYER_FILE = libVkLayer_gdtool_memory_decompression.dll
LAYER_PATH = .\\\\$(LAYER_FILE)
LAYER_LDFLAGS = -module
LAYER_LINK = cp -f
else
LAYER_PATH = ./$(LAYER_FILE)
if MACOS
LAYER_FILE = libVkLayer_gdtool_memory_decompression.dylib
LAYER_LDFLAGS = -Wl,-dead_strip_dylibs
LAYER_LINK = cp -f
else
LAYER_FILE = libVkLayer_gdtool_memory_decompression.so
LAYER_LDFLAGS = -module
LAYER_LINK = ln -sfr
endif
endif
layerdir = $(datadir)/vulkan/explicit_layer.d
layer_DATA = src/layer/$(LAYER_MANIFEST)
src/layer/$(LAYER_MANIFEST): src/layer/manifest.json.in $(LAYER_LIBRARY)
	$(AM_V_GEN)$(LAYER_LINK) src/layer/.libs/$(LAYER_FILE) src/layer/$(LAYER_FILE) && \
	sed 's|@''LIBRARY_PATH@|$(LAYER_PATH)|' $(srcdir)/src/layer/manifest.json.in >$@

install-data-local: install-libLTLIBRARIES install-layerDATA
	$(LAYER_LINK) '$(DESTDIR)$(libdir)/$(LAYER_FILE)' '$(DESTDIR)$(layerdir)/$(LAYER_FILE)'
uninstall-local:
	rm -f '$(DESTDIR)$(layerdir)/$(LAYER_FILE)'
CLEANFILES += $(layer_DATA) src/layer/$(LAYER_FILE)
endif
endif

include tests/layer/local.mk
