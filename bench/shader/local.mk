EXTRA_DIST += bench/shader/count.py bench/shader/drivers.py bench/shader/machine.py \
	bench/shader/nvk.py bench/shader/radv.py

.PHONY: bench-shader

if VULKAN_TESTS
EXTRA_PROGRAMS += bench/shader/ask_driver
bench_shader_ask_driver_SOURCES = bench/shader/ask_driver.c $(TEST_DEVICE_FILES)
bench_shader_ask_driver_LDADD = $(TEST_LDADD)
CLEANFILES += bench/shader/ask_driver bench/weights/*.bin

# It needs the shared library and, the first time, root. So `make bench` leaves it out.
bench-shader:
	@$(MAKE) $(AM_MAKEFLAGS) bench-files BENCH_FOLDERS='corpus textures weights'
	@$(MAKE) $(AM_MAKEFLAGS) bench/shader/ask_driver
	root=$$($(srcdir)/build-aux/vulkan-sid --drivers) && GLSLANG='$(GLSLANG)' \
		python3 -B $(srcdir)/bench/shader/count.py "$$root" bench/shader/ask_driver \
		.libs/libgdtool.so $(srcdir)/shaders $(BENCH_SETS) \
		$$(test '$(BENCH_FILES)' != 'bench/corpus/*.bin' || echo bench/weights/*.bin)
else
bench-shader:
	@echo 'No counts for the shader: this build has no Vulkan tests.'
endif
