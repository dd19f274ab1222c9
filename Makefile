# Short ways to run framelab. `make help` lists them.

BIN      := .venv/bin
FRAMELAB := $(BIN)/framelab

# Only what is set on make's own command line counts: a shell may well export ARCH or CC.
given  = $(if $(filter command line,$(origin $1)),$($1))
quote  = '$(subst ','\'',$1)'
option = $(if $(call given,$1),--$2 $(call quote,$($1)))

OPTIONS = $(foreach lab,$(call given,LAB),--lab $(call quote,$(lab))) $(call option,ARCH,arch) \
          $(call option,EMULATOR,emulator) $(call option,BOOT,boot) $(call option,SEED,seed) \
          $(call option,MAP,map) $(if $(filter-out 0,$(call given,SOLUTION)),--solution)
REPORTING = $(call option,HTML,html) $(if $(filter-out 0,$(call given,WATCH)),--watch)

ifneq ($(call given,CC),)
export FRAMELAB_CC := $(CC)
endif
ifneq ($(call given,CFLAGS),)
export FRAMELAB_CFLAGS := $(CFLAGS)
endif

# What `make setup` is to install besides: the packages of the emulator and the loader asked for.
EXTRAS = $(call given,EMULATOR) $(call given,BOOT) $(filter iso,$(MAKECMDGOALS)) \
         $(if $(filter build,$(MAKECMDGOALS)),bochs)

.PHONY: help setup grade run debug compare build iso handin doctor clean

help: ## show this list
	@awk -F ':.*## ' '/^[a-z_.-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
	@echo
	@echo '  Options: LAB=name ARCH=i386|x86_64 SEED=n MAP=file CC=clang $(MORE_OPTIONS)'
	@echo '           EMULATOR=qemu|bochs BOOT=multiboot|grub|uefi|limine'
	@echo '  grade, compare and handin also take LAB="one another".'

setup: ## install what is missing; the other targets do this by themselves
	@sh scripts/setup $(EXTRAS)

grade: setup ## grade your work in labs/; WATCH=1 does so at each save, HTML=file draws it
	@$(FRAMELAB) grade $(OPTIONS) $(REPORTING)

run: setup ## boot a lab to the kernel's monitor
	@$(FRAMELAB) run $(OPTIONS) $(call option,REPLAY,replay)

debug: setup ## boot a lab under GDB; CHECK=lab/check replays a failure, SCRIPT=file runs its lines
	@$(FRAMELAB) debug $(OPTIONS) $(call option,CHECK,check) $(call option,SCRIPT,script) \
	    $(call option,REPLAY,replay)

compare: setup ## compare your allocators on the same workloads
	@$(FRAMELAB) compare $(OPTIONS)

build: setup ## build a lab's kernel for plain `bochs -q`
	@$(FRAMELAB) build $(OPTIONS)

iso: setup ## write an image that boots a real PC to the monitor
	@$(FRAMELAB) iso $(OPTIONS)

handin: setup ## pack your files, and show the marks that the archive earns
	@$(FRAMELAB) handin $(OPTIONS)

.PHONY: compile_commands.json
compile_commands.json: setup ## tell clangd and other editors how the labs are compiled
	@$(BIN)/python -m framelab.build.database

doctor: setup ## check the tools, by building and booting both kernels
	@$(FRAMELAB) doctor

clean: ## remove what was built
	rm -rf build

# A student's tree has this very Makefile, and not that file.
-include grader/project.mk
