# Compresses each file under assets/ to build/, when it has changed.
ASSETS := $(shell find assets -type f)

all: $(ASSETS:assets/%=build/%.gdt)

build/%.gdt: assets/%
	@mkdir -p $(@D)
	gdtool -10 -f -o $@ $<
