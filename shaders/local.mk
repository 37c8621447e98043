GLSL_FILES = \
	shaders/addresses.glsl \
	shaders/bytes.glsl \
	shaders/checksum.comp \
	shaders/codes.glsl \
	shaders/data.glsl \
	shaders/decode.comp \
	shaders/deltas.glsl \
	shaders/fields.glsl \
	shaders/filter.glsl \
	shaders/header.glsl \
	shaders/interface.h \
	shaders/lanes.glsl \
	shaders/output.glsl \
	shaders/regions.glsl \
	shaders/subgroup.glsl \
	shaders/tile.glsl \
	shaders/unfilter.comp \
	shaders/unfilter.glsl \
	shaders/unfilter_addresses.comp

# An .inc is SPIR-V as the words of a C array. All are in the tarball, which needs no glslang.
BUILT_IN_SPIRV = shaders/checksum.inc shaders/checksum_bound.inc \
	shaders/count.inc shaders/decode.inc shaders/decode_bound.inc \
	shaders/unfilter.inc shaders/unfilter_bound.inc
INSTALLED_SPIRV = shaders/decode.spv shaders/unfilter.spv shaders/unfilter_addresses.spv
SPIRV_FILES = $(BUILT_IN_SPIRV) $(INSTALLED_SPIRV) shaders/unfilter_addresses.inc
COMPILE_SHADER = $(MKDIR_P) $(@D) && $(GLSLANG) --quiet --target-env vulkan1.1 -g0 -o $@.tmp

SUFFIXES = .comp .inc .spv
$(SPIRV_FILES): $(GLSL_FILES)
.comp.inc:
	$(AM_V_GEN)$(COMPILE_SHADER) -x $< && mv $@.tmp $@
.comp.spv:
	$(AM_V_GEN)$(COMPILE_SHADER) $< && mv $@.tmp $@
shaders/checksum_bound.inc:
	$(AM_V_GEN)$(COMPILE_SHADER) -x -DBOUND $(srcdir)/shaders/checksum.comp && mv $@.tmp $@
shaders/decode_bound.inc:
	$(AM_V_GEN)$(COMPILE_SHADER) -x -DBOUND $(srcdir)/shaders/decode.comp && mv $@.tmp $@
shaders/unfilter_bound.inc:
	$(AM_V_GEN)$(COMPILE_SHADER) -x -DBOUND $(srcdir)/shaders/unfilter.comp && mv $@.tmp $@

EXTRA_DIST += $(GLSL_FILES) $(SPIRV_FILES) shaders/count.comp
MAINTAINERCLEANFILES += $(SPIRV_FILES)

if VULKAN
BUILT_SOURCES += $(SPIRV_FILES)
shadersdir = $(pkgdatadir)/shaders
shaders_DATA = $(GLSL_FILES) $(INSTALLED_SPIRV)
endif

include tests/shader/local.mk
