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

ifneq ($(call given,CC),)
export FRAMELAB_CC := $(CC)
endif
ifneq ($(call given,CFLAGS),)
export FRAMELAB_CFLAGS := $(CFLAGS)
endif

# What `make setup` is to install besides: the packages of the emulator and the loader asked for.
EXTRAS = $(call given,EMULATOR) $(call given,BOOT) $(filter iso,$(MAKECMDGOALS)) \
         $(if $(filter build,$(MAKECMDGOALS)),bochs)

.PHONY: help setup demo grade run debug compare build iso handin doctor
.PHONY: test campaigns mutants seeds fresh figures site lint format bench clean

help: ## show this list
	@awk -F ':.*## ' '/^[a-z_.-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' Makefile
	@echo
	@echo '  Options: LAB=name ARCH=i386|x86_64 SEED=n MAP=file SOLUTION=1 CC=clang'
	@echo '           EMULATOR=qemu|bochs BOOT=multiboot|grub|uefi|limine'

setup: ## install what is missing; the other targets do this by themselves
	@sh scripts/setup $(EXTRAS)

demo: setup ## grade the reference solutions
	@$(FRAMELAB) grade --solution $(OPTIONS)

grade: setup ## grade your work in labs/
	@$(FRAMELAB) grade $(OPTIONS)

run: setup ## boot a lab to the kernel's monitor
	@$(FRAMELAB) run $(OPTIONS)

debug: setup ## boot a lab under GDB; CHECK=lab/check replays a failure, SCRIPT=file runs its lines
	@$(FRAMELAB) debug $(OPTIONS) $(call option,CHECK,check) $(call option,SCRIPT,script)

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

test: ## run framelab's own tests
	@sh scripts/setup test
	$(BIN)/pytest grader/tests -n 2 --dist worksteal -q -rsf --timeout 300 -m 'not campaign'

campaigns: ## run the tests that are too long for CI; K=words picks some
	@sh scripts/setup test
	$(BIN)/pytest grader/tests -n 2 -q -m campaign -k $(call quote,$(call given,K))

mutants: ## see how many mechanical changes to the references the checks catch
	@sh scripts/setup test
	@$(BIN)/python grader/campaigns/mutants $(foreach lab,$(call given,LAB),--lab $(call quote,$(lab)))

seeds: ## grade right solutions and planted bugs on many seeds, with gcc and clang
	@sh scripts/setup test
	@$(BIN)/python grader/campaigns/seeds.py

fresh: ## try the README's commands in a clean Debian root; needs sudo
	@sh scripts/fresh

figures: setup ## remake the handouts' figures and worked examples
	@$(BIN)/python grader/figures

site: ## build the handouts and the manual into build/site
	@sh scripts/setup site
	@$(BIN)/mkdocs build --quiet --strict

lint: ## check the style and the types of all code
	@sh scripts/setup lint
	@sh scripts/lint

format: ## lay all code out as `make lint` wants it
	@sh scripts/setup lint
	@sh scripts/lint --fix

bench: ## measure speed and memory
	@sh scripts/setup bochs
	@$(BIN)/python grader/benchmarks/bench.py

clean: ## remove what was built
	rm -rf build
