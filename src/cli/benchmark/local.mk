PROGRAM_FILES += \
	src/cli/benchmark/benchmark.c src/cli/benchmark/benchmark.h \
	src/cli/benchmark/packed.c src/cli/benchmark/packed.h \
	src/cli/benchmark/results.h \
	src/cli/benchmark/rig.c src/cli/benchmark/rig.h \
	src/cli/benchmark/rows.c src/cli/benchmark/rows.h \
	src/cli/benchmark/team.c src/cli/benchmark/team.h \
	src/cli/benchmark/trial.h \
	src/cli/benchmark/trial_cpu.c \
	src/cli/benchmark/trial_gpu.c \
	src/cli/benchmark/verdict.c src/cli/benchmark/verdict.h \
	src/cli/benchmark/workload.c src/cli/benchmark/workload.h \
	src/cli/commands/benchmark.c src/cli/commands/benchmark.h \
	src/cli/commands/benchmark_json.c src/cli/commands/benchmark_json.h \
	src/cli/commands/benchmark_plot.c src/cli/commands/benchmark_plot.h \
	src/cli/commands/benchmark_plot_file.c src/cli/commands/benchmark_plot_file.h \
	src/cli/commands/benchmark_table.c src/cli/commands/benchmark_table.h \
	src/cli/commands/benchmark_words.c src/cli/commands/benchmark_words.h \
	src/cli/commands/devices.c src/cli/commands/devices.h

include src/cli/self_test/local.mk
