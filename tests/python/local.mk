if SHARED
if !SANITIZED
if !WINDOWS
TESTS += tests/python/package.sh
endif
endif
endif

EXTRA_DIST += tests/python/package.sh tests/python/install.sh tests/python/installed.py \
	tests/python/support.py tests/python/test_buffers.py tests/python/test_files.py \
	tests/python/test_lifetime.py tests/python/test_like_lzma.py tests/python/test_pack.py \
	tests/python/windows.sh

# It builds everything twice more, with tools from PyPI, so it is no part of `make check`.
.PHONY: check-python
check-python: all
	$(AM_TESTS_ENVIRONMENT) bash $(srcdir)/tests/python/install.sh
