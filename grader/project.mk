# The targets that need framelab's repository, with its solutions and tests.

MORE_OPTIONS := SOLUTION=1

.PHONY: demo test campaigns mutants seeds fresh figures pictures site lint format bench

demo: setup ## grade the reference solutions
	@$(FRAMELAB) grade --solution $(OPTIONS) $(REPORTING)

test: ## run framelab's own tests
	@sh scripts/setup test
	$(BIN)/pytest grader/tests -n 2 --dist worksteal -q -rsf --timeout 300 -m 'not campaign'

campaigns: ## run the tests that are too long for CI; K=words picks some
	@sh scripts/setup test
	$(BIN)/pytest grader/tests -n 2 -q --timeout 3600 -m campaign -k $(call quote,$(call given,K))

mutants: ## see how many mechanical changes to the references the checks catch; ALL=1 for every one
	@sh scripts/setup test
	@$(BIN)/python grader/campaigns/mutants $(foreach lab,$(call given,LAB),--lab $(call quote,$(lab))) \
	    $(if $(filter-out 0,$(call given,ALL)),--all)

seeds: ## grade right solutions and planted bugs on many seeds, with gcc and clang
	@sh scripts/setup test
	@$(BIN)/python grader/campaigns/seeds.py

fresh: ## try the README's commands on clean Debian 12 and 13, or SUITE=name; needs sudo
	@sh scripts/fresh $(call given,SUITE)

figures: setup ## remake the handouts' figures and worked examples
	@$(BIN)/python grader/figures

pictures: ## retake the README's pictures
	@sh scripts/setup test
	@$(BIN)/python grader/tests/pictures.py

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
