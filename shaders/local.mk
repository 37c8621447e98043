SHADER_FILES = \
	shaders/codes.glsl \
	shaders/data.glsl \
	shaders/decode.comp \
	shaders/header.glsl \
	shaders/interface.h \
	shaders/lanes.glsl \
	shaders/output.glsl \
	shaders/subgroup.glsl

# The SPIR-V, as the words of a C array. It is in the tarball, which therefore needs no glslang.
shaders/decode.inc: $(SHADER_FILES)
	$(AM_V_GEN)$(MKDIR_P) shaders && \
	$(GLSLANG) --quiet --target-env vulkan1.1 -g0 -x -o $@.tmp $(srcdir)/shaders/decode.comp && \
	mv $@.tmp $@

EXTRA_DIST += $(SHADER_FILES) shaders/decode.inc
MAINTAINERCLEANFILES += shaders/decode.inc
