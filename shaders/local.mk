DECODER_GLSL = \
	shaders/codes.glsl \
	shaders/data.glsl \
	shaders/header.glsl \
	shaders/interface.h \
	shaders/lanes.glsl \
	shaders/output.glsl \
	shaders/subgroup.glsl \
	shaders/tile.glsl

# What an engine needs to undo filters, as source and compiled.
ENGINE_GLSL = shaders/addresses.glsl shaders/unfilter.glsl shaders/unfilter_addresses.comp
ENGINE_SPIRV = shaders/unfilter_addresses.spv

# An .inc is SPIR-V as the words of a C array. All are in the tarball, which needs no glslang.
SPIRV_FILES = shaders/decode.inc shaders/decode_addresses.inc shaders/unfilter.inc \
	shaders/unfilter_addresses.inc $(ENGINE_SPIRV)
COMPILE_SHADER = $(MKDIR_P) shaders && $(GLSLANG) --quiet --target-env vulkan1.1 -g0 -o $@.tmp

shaders/decode.inc: shaders/decode.comp $(DECODER_GLSL)
	$(AM_V_GEN)$(COMPILE_SHADER) -x $(srcdir)/shaders/decode.comp && mv $@.tmp $@
shaders/decode_addresses.inc: shaders/decode_addresses.comp shaders/addresses.glsl $(DECODER_GLSL)
	$(AM_V_GEN)$(COMPILE_SHADER) -x $(srcdir)/shaders/decode_addresses.comp && mv $@.tmp $@
shaders/unfilter.inc: shaders/unfilter.comp shaders/unfilter.glsl shaders/interface.h
	$(AM_V_GEN)$(COMPILE_SHADER) -x $(srcdir)/shaders/unfilter.comp && mv $@.tmp $@
shaders/unfilter_addresses.inc: $(ENGINE_GLSL)
	$(AM_V_GEN)$(COMPILE_SHADER) -x $(srcdir)/shaders/unfilter_addresses.comp && mv $@.tmp $@
shaders/unfilter_addresses.spv: $(ENGINE_GLSL)
	$(AM_V_GEN)$(COMPILE_SHADER) $(srcdir)/shaders/unfilter_addresses.comp && mv $@.tmp $@

EXTRA_DIST += $(DECODER_GLSL) $(ENGINE_GLSL) $(SPIRV_FILES) docs/shader.md \
	shaders/decode.comp shaders/decode_addresses.comp shaders/unfilter.comp
MAINTAINERCLEANFILES += $(SPIRV_FILES)

if VULKAN
GPU_FILES += src/lib/backend/vulkan/shader.c src/lib/backend/vulkan/shader.h
BUILT_SOURCES += $(SPIRV_FILES)
shadersdir = $(pkgdatadir)/shaders
shaders_DATA = $(ENGINE_GLSL) $(ENGINE_SPIRV)
endif

include tests/shader/local.mk
