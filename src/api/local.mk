EXTRA_DIST += src/api/gdtool.h
