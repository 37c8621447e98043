# `make wheel`. The wheel has a libgdtool of its own, with libdeflate's CRC linked in.
EXTRA_DIST += src/python/helpers.c src/python/pack_wheel.py \
	src/python/gdtool/__init__.py src/python/gdtool/_files.py src/python/gdtool/_library.py \
	src/python/gdtool/py.typed

# Debian's python3-wheel, which only Debian's own Python can see.
WHEEL = /usr/bin/python3 -m wheel

# The licences of other people's code that is linked in.
WHEEL_LICENCES = /usr/share/doc/libdeflate-dev/copyright

if WINDOWS
WHEEL_LIBRARY = src/python/libgdtool.dll
WHEEL_LINKING = -static -Wl,--no-insert-timestamp
else
WHEEL_LIBRARY = src/python/libgdtool.so
WHEEL_LINKING = -fPIC -Wl,--no-undefined,--exclude-libs,libdeflate.a,-Bsymbolic
endif
CLEANFILES += $(WHEEL_LIBRARY) gdtool-*.whl

$(WHEEL_LIBRARY): src/python/helpers.c libgdtool.la
	@$(MKDIR_P) src/python
	$(AM_V_CCLD)$(CC) -include config.h $(SOURCE_CPPFLAGS) $(CPPFLAGS) $(AM_CFLAGS) $(CFLAGS) \
		-shared -s $(WHEEL_LINKING) $(LDFLAGS) -o $@ $(srcdir)/src/python/helpers.c \
		-Wl,--whole-archive .libs/libgdtool.a -Wl,--no-whole-archive -l:libdeflate.a

.PHONY: wheel
wheel: $(WHEEL_LIBRARY)
	@rm -f gdtool-*.whl
	@$(PYTHON) $(srcdir)/src/python/pack_wheel.py --version=$(VERSION) --objdump='$(OBJDUMP)' \
		--wheel='$(WHEEL)' $(WHEEL_LIBRARY) $(srcdir)/COPYING $(WHEEL_LICENCES)
