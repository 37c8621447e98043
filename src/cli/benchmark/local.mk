PROGRAM_FILES += \
	src/cli/benchmark/benchmark.c src/cli/benchmark/benchmark.h \
	src/cli/benchmark/plot.c \
	src/cli/benchmark/report.c src/cli/benchmark/report.h \
	src/cli/benchmark/results.h \
	src/cli/benchmark/sample.c src/cli/benchmark/sample.h \
	src/cli/benchmark/table.c \
	src/cli/benchmark/workload.c src/cli/benchmark/workload.h \
	src/cli/commands/benchmark.c \
	src/cli/commands/benchmark_plot_file.c src/cli/commands/benchmark_plot_file.h \
	src/cli/commands/devices.c src/cli/commands/devices.h

include src/cli/self_test/local.mk
