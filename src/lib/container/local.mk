CORE_FILES += \
	src/lib/container/detect.c src/lib/container/detect.h \
	src/lib/container/dstorage.h \
	src/lib/container/dstorage_parser.c src/lib/container/dstorage_parser.h \
	src/lib/container/dstorage_writer.c src/lib/container/dstorage_writer.h \
	src/lib/container/format.c src/lib/container/format.h \
	src/lib/container/front_table.c src/lib/container/front_table.h \
	src/lib/container/gdef_parser.c src/lib/container/gdef_parser.h \
	src/lib/container/gdt.h \
	src/lib/container/gdt_parser.c src/lib/container/gdt_parser.h \
	src/lib/container/gdt_seek.c src/lib/container/gdt_seek.h \
	src/lib/container/gdt_writer.c src/lib/container/gdt_writer.h \
	src/lib/io/io.c src/lib/io/io.h \
	src/lib/recover/landmark.c src/lib/recover/landmark.h \
	src/lib/recover/magic_search.c src/lib/recover/magic_search.h \
	src/lib/recover/mended_segment.c src/lib/recover/mended_segment.h \
	src/lib/container/nvcomp_parser.c src/lib/container/nvcomp_parser.h \
	src/lib/container/parsing.c src/lib/container/parsing.h \
	src/lib/recover/probe.c src/lib/recover/probe.h \
	src/lib/container/raw_parser.c src/lib/container/raw_parser.h \
	src/lib/container/reader.c src/lib/container/reader.h \
	src/lib/recover/salvage.c src/lib/recover/salvage.h \
	src/lib/recover/scanner.c src/lib/recover/scanner.h \
	src/lib/container/seek_table.c src/lib/container/seek_table.h \
	src/lib/io/source.c src/lib/io/source.h \
	src/lib/io/spool.c src/lib/io/spool.h \
	src/lib/container/stream_parser.c src/lib/container/stream_parser.h \
	src/lib/container/tile_list.c src/lib/container/tile_list.h \
	src/lib/container/writer.c src/lib/container/writer.h \
	src/lib/container/zarr.h \
	src/lib/container/zarr_parser.c src/lib/container/zarr_parser.h \
	src/lib/container/zarr_writer.c src/lib/container/zarr_writer.h

EXTRA_DIST += docs/formats.md
