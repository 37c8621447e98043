LAYER_TESTS = \
	tests/layer/backends.sh \
	tests/layer/below.sh \
	tests/layer/commands.sh \
	tests/layer/cts.sh \
	tests/layer/manifest.sh
EXTRA_DIST += $(LAYER_TESTS) tests/layer/lib.sh tests/layer/work.comp tests/layer/work.inc
MAINTAINERCLEANFILES += tests/layer/work.inc

.PHONY: check-layer

if VULKAN_TESTS
if SHARED
TESTS += $(LAYER_TESTS)
BUILT_SOURCES += tests/layer/work.inc
check_PROGRAMS += \
	tests/layer/commands \
	tests/layer/cts \
	tests/layer/heaps \
	tests/layer/memory \
	tests/layer/offer \
	tests/layer/replay \
	tests/layer/state \
	tests/layer/threads \
	tests/layer/translation

APP_FILES = \
	tests/layer/app.c tests/layer/app.h \
	tests/layer/job.c tests/layer/job.h \
	tests/layer/spy.c tests/layer/spy.h
tests_layer_commands_SOURCES = tests/layer/commands.c $(APP_FILES)
tests_layer_commands_LDADD = $(TEST_LDADD)
tests_layer_cts_SOURCES = tests/layer/cts.c $(APP_FILES)
tests_layer_cts_LDADD = $(TEST_LDADD)
tests_layer_heaps_SOURCES = tests/layer/heaps.c $(APP_FILES)
tests_layer_heaps_LDADD = $(TEST_LDADD)
tests_layer_memory_SOURCES = tests/layer/memory.c $(APP_FILES)
tests_layer_memory_LDADD = $(TEST_LDADD)
tests_layer_offer_SOURCES = tests/layer/offer.c $(APP_FILES)
tests_layer_offer_LDADD = $(TEST_LDADD)
tests_layer_replay_SOURCES = tests/layer/replay.c $(APP_FILES)
tests_layer_replay_LDADD = $(TEST_LDADD)
tests_layer_state_SOURCES = tests/layer/state.c $(APP_FILES)
tests_layer_state_LDADD = $(TEST_LDADD)
tests_layer_threads_SOURCES = tests/layer/threads.c $(APP_FILES)
tests_layer_threads_LDADD = $(TEST_LDADD)
tests_layer_translation_SOURCES = tests/layer/translation.c $(APP_FILES)
tests_layer_translation_LDADD = $(TEST_LDADD)
tests/layer/heaps.$(OBJEXT) tests/layer/state.$(OBJEXT): tests/layer/work.inc

# The spy finds this one function in the program. volk's variables must stay hidden from the loader.
EXPORT_TO_SPY = -Wl,--export-dynamic-symbol=spy_intercept
tests_layer_memory_LDFLAGS = $(EXPORT_TO_SPY)
tests_layer_offer_LDFLAGS = $(EXPORT_TO_SPY)
tests_layer_replay_LDFLAGS = $(EXPORT_TO_SPY)
tests_layer_threads_LDFLAGS = $(EXPORT_TO_SPY)
tests_layer_translation_LDFLAGS = $(EXPORT_TO_SPY)

# Libtool makes a module only if it has somewhere to install it.
check_LTLIBRARIES += tests/layer/spy.la
tests_layer_spy_la_SOURCES = tests/layer/spy_layer.c
tests_layer_spy_la_CPPFLAGS = $(SOURCE_CPPFLAGS) -I$(srcdir)/tests
tests_layer_spy_la_LDFLAGS = -module -avoid-version -shared -rpath /nowhere

check-layer:
	@$(MAKE) $(AM_MAKEFLAGS) check TESTS='$(LAYER_TESTS)'
endif
endif
