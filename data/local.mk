bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = data/bash/gdtool

zshcompletiondir = $(datadir)/zsh/site-functions
dist_zshcompletion_DATA = data/zsh/_gdtool

fishcompletiondir = $(datadir)/fish/vendor_completions.d
dist_fishcompletion_DATA = data/fish/gdtool.fish

magicdir = $(pkgdatadir)/magic
dist_magic_DATA = data/magic/gdtool
