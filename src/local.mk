libgdtool_a_SOURCES += \
	src/backend/backend.c src/backend/backend.h \
	src/backend/checksum.c src/backend/checksum.h \
	src/backend/gpu.h \
	src/base/batch.c src/base/batch.h \
	src/base/buffer.c src/base/buffer.h \
	src/base/bytes.h \
	src/base/clock.h \
	src/base/error.c src/base/error.h \
	src/base/gdeflate.h \
	src/format/detect.c src/format/detect.h \
	src/format/dstorage.h \
	src/format/dstorage_parser.c src/format/dstorage_parser.h \
	src/format/dstorage_writer.c src/format/dstorage_writer.h \
	src/format/format.h \
	src/format/gdef_parser.c src/format/gdef_parser.h \
	src/format/gdt.h \
	src/format/gdt_parser.c src/format/gdt_parser.h \
	src/format/gdt_seek.c src/format/gdt_seek.h \
	src/format/gdt_writer.c src/format/gdt_writer.h \
	src/format/io.h \
	src/format/memory_input.c src/format/memory_input.h \
	src/format/raw_parser.c src/format/raw_parser.h \
	src/format/reader.c src/format/reader.h \
	src/format/scan.c src/format/scan.h \
	src/format/source.c src/format/source.h \
	src/format/spool.c src/format/spool.h \
	src/format/writer.c src/format/writer.h \
	src/os/cpu.c src/os/cpu.h \
	src/os/file.h \
	src/os/process.h \
	src/pipeline/job.c src/pipeline/job.h \
	src/pipeline/ring.c src/pipeline/ring.h \
	src/pipeline/transfer.c src/pipeline/transfer.h

if WINDOWS
libgdtool_a_SOURCES += \
	src/os/windows.c src/os/windows.h \
	src/os/windows_file.c \
	src/os/windows_process.c
else
libgdtool_a_SOURCES += src/os/posix_file.c src/os/posix_process.c
endif

# A library, so that the tests can link the command line with calls that fail.
noinst_LIBRARIES += libcli.a
libcli_a_SOURCES = \
	src/cli/benchmark/benchmark.c src/cli/benchmark/benchmark.h \
	src/cli/benchmark/packed.c src/cli/benchmark/packed.h \
	src/cli/benchmark/results.h \
	src/cli/benchmark/table.c src/cli/benchmark/table.h \
	src/cli/benchmark/team.c src/cli/benchmark/team.h \
	src/cli/benchmark/trial.h \
	src/cli/benchmark/trial_cpu.c \
	src/cli/benchmark/trial_gpu.c \
	src/cli/benchmark/workload.c src/cli/benchmark/workload.h \
	src/cli/console.c src/cli/console.h \
	src/cli/devices.c src/cli/devices.h \
	src/cli/file_list.c src/cli/file_list.h \
	src/cli/help.c src/cli/help.h \
	src/cli/id_set.c src/cli/id_set.h \
	src/cli/input_file.c src/cli/input_file.h \
	src/cli/items.c src/cli/items.h \
	src/cli/json.c src/cli/json.h \
	src/cli/list.c src/cli/list.h \
	src/cli/mirror.c src/cli/mirror.h \
	src/cli/options.c src/cli/options.h \
	src/cli/output_file.c src/cli/output_file.h \
	src/cli/path.c src/cli/path.h \
	src/cli/plan.c src/cli/plan.h \
	src/cli/process.c src/cli/process.h \
	src/cli/progress.c src/cli/progress.h \
	src/cli/report.c src/cli/report.h \
	src/cli/suffix.c src/cli/suffix.h \
	src/cli/suggest.c src/cli/suggest.h \
	src/cli/temporaries.c src/cli/temporaries.h \
	src/cli/text.c src/cli/text.h \
	src/cli/values.c src/cli/values.h

bin_PROGRAMS = gdtool
gdtool_SOURCES = src/cli/main.c
gdtool_LDADD = libcli.a $(LDADD)
