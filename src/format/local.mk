CORE_FILES += \
	src/format/detect.c src/format/detect.h \
	src/format/dstorage.h \
	src/format/dstorage_parser.c src/format/dstorage_parser.h \
	src/format/dstorage_writer.c src/format/dstorage_writer.h \
	src/format/format.h \
	src/format/front_table.c src/format/front_table.h \
	src/format/gdef_parser.c src/format/gdef_parser.h \
	src/format/gdt.h \
	src/format/gdt_parser.c src/format/gdt_parser.h \
	src/format/gdt_seek.c src/format/gdt_seek.h \
	src/format/gdt_writer.c src/format/gdt_writer.h \
	src/format/io.h \
	src/format/landmark.c src/format/landmark.h \
	src/format/magic_search.c src/format/magic_search.h \
	src/format/memory_input.c src/format/memory_input.h \
	src/format/mended_segment.c src/format/mended_segment.h \
	src/format/nvcomp_parser.c src/format/nvcomp_parser.h \
	src/format/parsing.c src/format/parsing.h \
	src/format/probe.c src/format/probe.h \
	src/format/raw_parser.c src/format/raw_parser.h \
	src/format/reader.c src/format/reader.h \
	src/format/salvage.c src/format/salvage.h \
	src/format/scanner.c src/format/scanner.h \
	src/format/source.c src/format/source.h \
	src/format/spool.c src/format/spool.h \
	src/format/stream_parser.c src/format/stream_parser.h \
	src/format/tile_list.c src/format/tile_list.h \
	src/format/writer.c src/format/writer.h \
	src/format/zarr.h \
	src/format/zarr_parser.c src/format/zarr_parser.h \
	src/format/zarr_writer.c src/format/zarr_writer.h

EXTRA_DIST += docs/formats.md
