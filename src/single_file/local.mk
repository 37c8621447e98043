# The decoder as one source file and one header, which the tarball holds ready made.
SINGLE_FILES = gdtool_decode.c gdtool_decode.h
SINGLE_FILE_INPUTS = src/single_file/generate.py src/single_file/gdtool_decode.c.in \
	src/single_file/gdtool_decode.h.in
EXTRA_DIST += $(SINGLE_FILES) $(SINGLE_FILE_INPUTS) examples/engine
MAINTAINERCLEANFILES += $(SINGLE_FILES)

.PHONY: single-file
single-file: $(SINGLE_FILES)

$(SINGLE_FILES): $(SINGLE_FILE_INPUTS) $(DECODER_FILES) $(FILTER_FILES) COPYING configure.ac \
		include/gdtool.h src/lib/api/result.c src/lib/api/result.h src/lib/api/tile.c \
		src/lib/base/bytes.h src/lib/base/compiler.h src/lib/base/error.c src/lib/base/error.h \
		src/lib/base/gdeflate.h src/lib/base/vector.h
	$(AM_V_GEN)$(PYTHON) $(srcdir)/src/single_file/generate.py $(VERSION) \
		$(srcdir)/src/single_file/$(@F).in >$@.part && mv $@.part $@
