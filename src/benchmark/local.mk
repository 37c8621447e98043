PROGRAM_FILES += \
	src/benchmark/benchmark.c src/benchmark/benchmark.h \
	src/benchmark/packed.c src/benchmark/packed.h \
	src/benchmark/results.h \
	src/benchmark/rig.c src/benchmark/rig.h \
	src/benchmark/rows.c src/benchmark/rows.h \
	src/benchmark/team.c src/benchmark/team.h \
	src/benchmark/trial.h \
	src/benchmark/trial_cpu.c \
	src/benchmark/trial_gpu.c \
	src/benchmark/verdict.c src/benchmark/verdict.h \
	src/benchmark/workload.c src/benchmark/workload.h \
	src/cli/benchmark.c src/cli/benchmark.h \
	src/cli/benchmark_json.c src/cli/benchmark_json.h \
	src/cli/benchmark_plot.c src/cli/benchmark_plot.h \
	src/cli/benchmark_plot_file.c src/cli/benchmark_plot_file.h \
	src/cli/benchmark_table.c src/cli/benchmark_table.h \
	src/cli/benchmark_words.c src/cli/benchmark_words.h \
	src/cli/devices.c src/cli/devices.h

EXTRA_DIST += docs/benchmark.md

include src/self_test/local.mk
