DECODER_GLSL = \
	shaders/codes.glsl \
	shaders/data.glsl \
	shaders/header.glsl \
	shaders/interface.h \
	shaders/lanes.glsl \
	shaders/output.glsl \
	shaders/subgroup.glsl \
	shaders/tile.glsl

# The SPIR-V, as the words of a C array. It is in the tarball, which therefore needs no glslang.
SPIRV_FILES = shaders/decode.inc shaders/decode_addresses.inc
COMPILE_SHADER = $(MKDIR_P) shaders && $(GLSLANG) --quiet --target-env vulkan1.1 -g0 -o $@.tmp

shaders/decode.inc: shaders/decode.comp $(DECODER_GLSL)
	$(AM_V_GEN)$(COMPILE_SHADER) -x $(srcdir)/shaders/decode.comp && mv $@.tmp $@
shaders/decode_addresses.inc: shaders/decode_addresses.comp $(DECODER_GLSL)
	$(AM_V_GEN)$(COMPILE_SHADER) -x $(srcdir)/shaders/decode_addresses.comp && mv $@.tmp $@

EXTRA_DIST += $(DECODER_GLSL) $(SPIRV_FILES) shaders/decode.comp shaders/decode_addresses.comp
MAINTAINERCLEANFILES += $(SPIRV_FILES)

if VULKAN
CORE_FILES += src/backend/vulkan/shader.c src/backend/vulkan/shader.h
BUILT_SOURCES += shaders/decode_addresses.inc
endif
