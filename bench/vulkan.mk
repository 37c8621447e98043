# GDTOOL_KHRONOS_LAYER may name the folder of Khronos's decompression layer, ready built.
EXTRA_PROGRAMS += bench/vulkan_bench
bench_vulkan_bench_SOURCES = bench/vulkan_bench.c $(BENCH_SUPPORT)
bench_vulkan_bench_LDADD = $(BENCH_LDADD)
CLEANFILES += bench/vulkan_bench$(EXEEXT)

.PHONY: bench-vulkan
bench-vulkan: bench-files
if VULKAN
if SHARED
	@$(MAKE) $(AM_MAKEFLAGS) bench/vulkan_bench$(EXEEXT)
	bench/vulkan_bench$(EXEEXT) src/layer $(BENCH_FILES)
else
	@echo 'No benchmark of the shader: this build has no layer.'
endif
else
	@echo 'No benchmark of the shader: this build has no Vulkan.'
endif
