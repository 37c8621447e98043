# Compresses each file under assets/ to build/, when its content has changed.
#
# gdtool walks the tree itself, so any name will do; Make's own lists cannot hold a space.
# - A symlink or a special file is skipped, and fails the build; --exclude leaves it out.
# - The output of an asset that was deleted stays in build/.
# - A change of level needs -f, once: make -f assets.mk GDTOOL_FLAGS='-12 -f'
GDTOOL_FLAGS = -10

.PHONY: assets
assets:
	gdtool $(GDTOOL_FLAGS) -ru -O build -C assets .
