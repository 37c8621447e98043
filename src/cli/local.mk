PROGRAM_FILES += \
	src/cli/commands/list.c src/cli/commands/commands.h \
	src/cli/commands/run.c \
	src/cli/commands/scan.c \
	src/cli/commands/scan_output.c src/cli/commands/scan_output.h \
	src/cli/commands/update.c \
	src/cli/console.c src/cli/console.h \
	src/cli/files/file_list.c src/cli/files/file_list.h \
	src/cli/files/file_options.c src/cli/files/file_options.h \
	src/cli/files/id_set.c src/cli/files/id_set.h \
	src/cli/files/input_file.c src/cli/files/input_file.h \
	src/cli/files/items.c src/cli/files/items.h \
	src/cli/files/output_file.c src/cli/files/output_file.h \
	src/cli/files/output_tree.c src/cli/files/output_tree.h \
	src/cli/files/path.h \
	src/cli/files/plan.c src/cli/files/plan.h \
	src/cli/files/temporaries.c src/cli/files/temporaries.h \
	src/cli/jobs.c src/cli/jobs.h \
	src/cli/json.c src/cli/json.h \
	src/cli/option_rules.c \
	src/cli/option_table.c src/cli/option_table.h \
	src/cli/options.c src/cli/options.h \
	src/cli/pack/case_clash.c src/cli/pack/case_clash.h \
	src/cli/pack/create.c \
	src/cli/pack/extract.c \
	src/cli/pack/layout.c src/cli/pack/layout.h \
	src/cli/pack/list.c \
	src/cli/pack/pack_file.c src/cli/pack/pack_file.h \
	src/cli/pack/reuse.c src/cli/pack/reuse.h \
	src/cli/progress.c src/cli/progress.h \
	src/cli/report.c src/cli/report.h \
	src/cli/text.c src/cli/text.h \
	src/lib/os/access.h \
	src/lib/os/process.h

if WINDOWS
PROGRAM_FILES += src/lib/os/windows_process.c
else
PROGRAM_FILES += src/lib/os/posix_access.c src/lib/os/posix_interrupt.c src/lib/os/posix_process.c
endif

# gdtcat is the same program, which goes by its name.
if WINDOWS
CAT_LINK = cp
else
CAT_LINK = ln -s
endif
CAT_NAME = $$(echo gdtcat | sed '$(transform)')$(EXEEXT)

install-exec-local: install-binPROGRAMS
	cd '$(DESTDIR)$(bindir)' && rm -f $(CAT_NAME) && \
		$(CAT_LINK) $$(echo gdtool | sed '$(transform)')$(EXEEXT) $(CAT_NAME)

.PHONY: uninstall-cat
uninstall-cat:
	rm -f '$(DESTDIR)$(bindir)'/$(CAT_NAME)
