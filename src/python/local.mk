# The Python package. pyproject.toml leads here, through hatch_build.py.
PYTHON_FILES = src/python/gdtool/py.typed src/python/gdtool/_core.pyi \
	src/python/gdtool/__init__.py src/python/gdtool/__main__.py \
	src/python/gdtool/_file.py src/python/gdtool/_pack.py src/python/gdtool/_reading.py \
	src/python/gdtool/numcodecs.py src/python/gdtool/zarr.py
EXTRA_DIST += $(PYTHON_FILES) pyproject.toml src/python/hatch_build.py build-aux/wheel docs/python.md

# The extension holds the library's objects, so it needs no libgdtool.
EXTRA_LTLIBRARIES = src/python/_core.la
src_python__core_la_SOURCES = src/python/core/core.h src/python/core/convert.c \
	src/python/core/module.c src/python/core/pack.c src/python/core/reader.c \
	src/python/core/writer.c
src_python__core_la_CPPFLAGS = $(libgdtool_la_CPPFLAGS) $(PYTHON_CPPFLAGS)
src_python__core_la_CFLAGS = $(libgdtool_la_CFLAGS)
src_python__core_la_DEPENDENCIES = $(libgdtool_la_OBJECTS)
src_python__core_la_LIBADD = $(libgdtool_la_OBJECTS) $(libgdtool_la_LIBADD) $(PYTHON_LIBS)
src_python__core_la_LDFLAGS = -module -shared -avoid-version -rpath /nowhere \
	-export-symbols-regex '^PyInit_' -shrext $(PYTHON_SUFFIX)
$(src_python__core_la_OBJECTS): inner_names.h
CLEANFILES += src/python/_core.la gdtool-*.whl

if WINDOWS
PYTHON_SUFFIX = .pyd
src_python__core_la_LDFLAGS += -no-undefined
else
PYTHON_SUFFIX = .abi3.so
endif

.PHONY: python-package wheel clean-python

# The package as it is installed, for PYTHONPATH=src/python/staged. Under `make -j` the generated
# headers must be made first.
PYTHON_PACKAGE = src/python/staged/gdtool
python-package: config.h $(BUILT_SOURCES)
	$(AM_V_at)$(MAKE) $(AM_MAKEFLAGS) -C lib
	$(AM_V_at)$(MAKE) $(AM_MAKEFLAGS) gdtool$(EXEEXT) src/python/_core.la
	$(AM_V_at)rm -rf $(PYTHON_PACKAGE) && $(MKDIR_P) $(PYTHON_PACKAGE)
	$(AM_V_at)$(INSTALL) gdtool$(EXEEXT) src/python/.libs/_core$(PYTHON_SUFFIX) $(PYTHON_PACKAGE)
	$(AM_V_at)cd $(srcdir) && $(INSTALL_DATA) $(PYTHON_FILES) '$(abs_builddir)/$(PYTHON_PACKAGE)'

# The licences of other people's code in a wheel that is handed on.
WHEEL_LICENCES = /usr/share/doc/libdeflate-dev/copyright /usr/share/common-licenses/LGPL-2.1
if VULKAN
WHEEL_LICENCES += /usr/share/doc/libvulkan-volk-dev/copyright
else
WHEEL_CONFIGURE_FLAGS = --disable-vulkan
endif

wheel:
	@GDTOOL_WHEEL_LICENCES='$(WHEEL_LICENCES)' GDTOOL_CONFIGURE_FLAGS='$(WHEEL_CONFIGURE_FLAGS)' \
		PYTHON='$(PYTHON)' $(srcdir)/build-aux/wheel

clean-local: clean-python
clean-python:
	rm -rf src/python/staged src/python/wheel
