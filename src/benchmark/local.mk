PROGRAM_FILES += \
	src/benchmark/packed.c src/benchmark/packed.h \
	src/benchmark/results.h \
	src/benchmark/team.c src/benchmark/team.h \
	src/benchmark/trial.h \
	src/benchmark/trial_cpu.c \
	src/benchmark/trial_gpu.c \
	src/benchmark/workload.c src/benchmark/workload.h \
	src/cli/benchmark.c src/cli/benchmark.h \
	src/cli/benchmark_table.c src/cli/benchmark_table.h \
	src/cli/devices.c src/cli/devices.h

include src/self_test/local.mk
