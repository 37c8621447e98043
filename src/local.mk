CORE_FILES += \
	src/backend/backend.c src/backend/backend.h \
	src/backend/checksum.c src/backend/checksum.h \
	src/backend/gpu.h \
	src/backend/on_cpu.c src/backend/on_cpu.h \
	src/backend/on_gpu.c src/backend/on_gpu.h \
	src/base/batch.c src/base/batch.h \
	src/base/buffer.c src/base/buffer.h \
	src/base/bytes.h \
	src/base/clock.h \
	src/base/error.c src/base/error.h \
	src/base/gdeflate.h \
	src/base/text.c src/base/text.h \
	src/os/cgroup.c src/os/cgroup.h \
	src/os/cpu.c src/os/cpu.h \
	src/os/file.h \
	src/pipeline/piece.h \
	src/pipeline/piece_read.c \
	src/pipeline/piece_write.c \
	src/pipeline/ring.c src/pipeline/ring.h \
	src/pipeline/sizing.c src/pipeline/sizing.h \
	src/pipeline/task.h \
	src/pipeline/transfer.c src/pipeline/transfer.h

PROGRAM_FILES += \
	src/cli/console.c src/cli/console.h \
	src/cli/help.c src/cli/help.h \
	src/cli/json.c src/cli/json.h \
	src/cli/list.c src/cli/list.h \
	src/cli/option_rules.c src/cli/option_rules.h \
	src/cli/option_table.c src/cli/option_table.h \
	src/cli/options.c src/cli/options.h \
	src/cli/progress.c src/cli/progress.h \
	src/cli/report.c src/cli/report.h \
	src/cli/run.c src/cli/run.h \
	src/cli/scan.c src/cli/scan.h \
	src/cli/scan_output.c src/cli/scan_output.h \
	src/cli/suggest.c src/cli/suggest.h \
	src/cli/text.c src/cli/text.h \
	src/cli/transfer_setup.c src/cli/transfer_setup.h \
	src/cli/values.c src/cli/values.h \
	src/files/file_list.c src/files/file_list.h \
	src/files/file_options.h \
	src/files/id_set.c src/files/id_set.h \
	src/files/input_file.c src/files/input_file.h \
	src/files/items.c src/files/items.h \
	src/files/notice.h \
	src/files/output_file.c src/files/output_file.h \
	src/files/output_tree.c src/files/output_tree.h \
	src/files/path.c src/files/path.h \
	src/files/plan.c src/files/plan.h \
	src/files/selection.c src/files/selection.h \
	src/files/suffix.c src/files/suffix.h \
	src/files/temporaries.c src/files/temporaries.h \
	src/files/up_to_date.c src/files/up_to_date.h \
	src/os/interrupt.h \
	src/os/process.h

if WINDOWS
CORE_FILES += src/os/windows.c src/os/windows.h src/os/windows_file.c
PROGRAM_FILES += src/os/windows_process.c
else
CORE_FILES += src/os/posix_file.c
PROGRAM_FILES += src/os/posix_interrupt.c src/os/posix_process.c
endif
