CLI_TESTS = \
	tests/cli/attributes.sh \
	tests/cli/basics.sh \
	tests/cli/benchmark.sh \
	tests/cli/concurrent.sh \
	tests/cli/descriptors.sh \
	tests/cli/faults.sh \
	tests/cli/file_lists.sh \
	tests/cli/foreign.sh \
	tests/cli/formats.sh \
	tests/cli/install.sh \
	tests/cli/interrupted.sh \
	tests/cli/limits.sh \
	tests/cli/list.sh \
	tests/cli/manual.sh \
	tests/cli/memory.sh \
	tests/cli/messages.sh \
	tests/cli/names.sh \
	tests/cli/options.sh \
	tests/cli/overwrite.sh \
	tests/cli/parts.sh \
	tests/cli/pass_through.sh \
	tests/cli/privacy.sh \
	tests/cli/recipes.sh \
	tests/cli/remove.sh \
	tests/cli/selection.sh \
	tests/cli/sparse.sh \
	tests/cli/terminal.sh \
	tests/cli/trees.sh \
	tests/cli/update.sh \
	tests/cli/vectors.sh
TESTS += $(CLI_TESTS)
EXTRA_DIST += $(CLI_TESTS)

if !WINDOWS
check_PROGRAMS += tests/cli/faulty
tests_cli_faulty_SOURCES = src/cli/main.c tests/cli/faults.c
tests_cli_faulty_LDADD = libcli.a $(LDADD)
tests_cli_faulty_LDFLAGS = \
	-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=pthread_create \
	-Wl,--wrap=os_open_input,--wrap=os_create,--wrap=os_open_scratch,--wrap=os_close \
	-Wl,--wrap=os_read,--wrap=os_write,--wrap=os_seek,--wrap=os_sync,--wrap=os_sync_folder \
	-Wl,--wrap=os_read_at,--wrap=os_write_at,--wrap=os_set_size \
	-Wl,--wrap=os_rename,--wrap=os_remove,--wrap=os_status,--wrap=os_list_folder
endif
