CORE_FILES += \
	src/lib/container/dstorage.c \
	src/lib/container/format.c src/lib/container/format.h \
	src/lib/container/gdef.c src/lib/container/gdef.h \
	src/lib/container/gdt.c src/lib/container/gdt.h \
	src/lib/container/gdt_index.c \
	src/lib/container/nvcomp.c \
	src/lib/container/parser.c src/lib/container/parser.h \
	src/lib/container/raw.c \
	src/lib/container/reader.c src/lib/container/reader.h \
	src/lib/container/seek_table.c src/lib/container/seek_table.h \
	src/lib/container/writer.c src/lib/container/writer.h \
	src/lib/container/zarr.c \
	src/lib/io/io.c src/lib/io/io.h \
	src/lib/io/source.c src/lib/io/source.h \
	src/lib/io/spool.c src/lib/io/spool.h \
	src/lib/recover/resync.c src/lib/recover/resync.h \
	src/lib/recover/salvage.c src/lib/recover/salvage.h \
	src/lib/recover/salvage_gdt.c \
	src/lib/recover/salvage_list.c \
	src/lib/recover/salvage_state.h \
	src/lib/recover/scanner.c src/lib/recover/scanner.h

EXTRA_DIST += docs/formats.md
