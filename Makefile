VERSION  := $(shell sed -n 's/^const release = "\(.*\)"/\1/p' internal/data/provenance/provenance.go)
GOLANGCI := v2.15.0
RUFF     := 0.17.7
MYPY     := 2.4.1

TDBENCH := bin/tdbench
TOOLS   := .tools
VENV    := $(TOOLS)/venv
PYTEST  := $(TOOLS)/pytest

# Regenerated results do not make a build dirty.
COMMIT := $(shell git rev-parse HEAD 2>/dev/null || echo unknown)$(if $(shell git status --porcelain -- . ':!results' 2>/dev/null),-dirty)
STAMP  := github.com/tdbench/tdbench/internal/data/provenance
BUILD  := CGO_ENABLED=0 go build -ldflags "-X $(STAMP).commit=$(COMMIT)"

# What an archive holds beside the program: the docs, and all that they link to.
SHIPPED := README.md CHANGELOG.md CONTRIBUTING.md LICENSE CITATION.cff docs examples cases/data library/README.md $(wildcard library/submissions) library/*.yaml library/*.json library/plans library/prices library/leaderboard experiments/schema.json python/*.py \
	results/table1/table1.md results/ablation/ablation.png results/illustrative/*.png results/illustrative/dispatch.csv results/real/real.md results/real/congested.png

INSTANCES := all
TUNED     := slr subgradient slr-level admm atc hgd bundle dantzig-wolfe bids benders curves
BUDGET    := 12
TUNE_ON   := core
TIERS     := core coupled day ac uncertain
CASES     := 2000
FUZZTIME  := 10m
SEED      := 1

.PHONY: help build setup setup-opendss setup-ipopt paper-results test test-python test-race test-slurm test-pglib-uc test-random fuzz lint bench bench-ac bench-scenarios bench-egret bench-real bench-interfaces crosscheck best-plans tuned leaderboards leaderboard-pages submission real-results readme-results manual docs latex wheel dist clean

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  %-18s %s\n", $$1, $$2}' Makefile

build: ## build bin/tdbench
	@$(BUILD) -o $(TDBENCH) ./cmd/tdbench

setup: build ## install HiGHS into your cache folder, if it is missing
	@$(TDBENCH) setup || echo "HiGHS is not available, so tdbench goes on with its embedded solver." >&2

paper-results: setup ## solve afresh for Table I and the paper's figures, in results/
	$(TDBENCH) run illustrative table1 --force --prune

setup-opendss: build ## install the OpenDSS engine likewise
	@$(TDBENCH) setup opendss || echo "OpenDSS is not available, so .dss feeders cannot be used." >&2

setup-ipopt: build ## install Ipopt likewise
	@$(TDBENCH) setup ipopt || echo "Ipopt is not available, so AC transmission gets bounds but no AC-feasible plan." >&2

# Vetting is left to lint. The compiler and the tests are faster for collecting less garbage.
test: setup setup-opendss setup-ipopt ## run the tests, and name those that lack their public files
	@log=$$(mktemp); echo go test ./...; TDBENCH_SKIP_LOG=$$log GOGC=300 go test -vet=off ./...; status=$$?; \
	if [ -s $$log ]; then echo "SKIPPED for want of public files, which CONTRIBUTING.md lists:"; sort -u $$log | sed 's/^/  /'; fi; \
	rm $$log; exit $$status

test-python: wheel $(PYTEST)/requirements ## test the Python package, both ways of installing it, and the examples
	$(PYTEST)/bin/pip install --quiet dist/*.whl
	$(PYTEST)/bin/pip install --quiet --force-reinstall --no-deps dist/*.whl
	TDBENCH_WHEEL="$$(echo "$(CURDIR)"/dist/*.whl)" $(PYTEST)/bin/pytest -q -rsfE python/tests

test-race: setup ## run the concurrent code under the race detector
	go test -race ./internal/run/external ./internal/sweep/runner ./internal/sweep/store ./internal/sweep/progress ./internal/sweep/slurm ./internal/solver/conic/ldl ./internal/solve/split ./internal/solve/hourly ./internal/referee/...
	go test -race -run 'Threads|HowARunEnds|Hangs|Counts|AsIfAlone' ./internal/run/harness ./internal/solve/dso

test-slurm: setup ## run a job array on a private Slurm; see CONTRIBUTING.md
	go test -tags slurm -count=1 -v -run RealSlurm ./cmd/cli

test-pglib-uc: setup ## solve all the PGLib-UC instances with known optima, from $TDBENCH_PGLIB_UC_DIR
	go test -count=1 -v -run PublicInstances ./internal/run/harness -pglib-uc

test-random: setup setup-ipopt ## run four methods on each of so many random CASES
	go test -count=1 -timeout 0 -run RandomCases ./internal/run/harness/random -cases $(CASES) -limit 20s

FUZZERS := cases:FuzzMatpower cases:FuzzPGLib cases:FuzzFolder internal/check/plan:FuzzVerify internal/opendss:FuzzScript

# Go would spend most of the time on shortening each new input, since the files are long.
fuzz: ## fuzz each reader of files for FUZZTIME, within 4 GB of memory
	@set -e; ulimit -v 4000000 2>/dev/null || echo "This system cannot cap the memory." >&2; \
	for fuzzer in $(FUZZERS); do echo $$fuzzer; \
		GOMAXPROCS=2 go test -run '^$$' -fuzz "^$${fuzzer#*:}$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 0 -parallel 1 ./$${fuzzer%:*}; \
	done

lint: $(TOOLS)/golangci-$(GOLANGCI)/golangci-lint $(VENV)/lint-$(RUFF)-$(MYPY) ## run go vet, golangci-lint, ruff and mypy
	go vet -tags slurm ./...
	$< run --build-tags slurm
	$(VENV)/bin/ruff check python scripts examples/*.py
	$(VENV)/bin/ruff format --check python scripts examples/*.py
	$(VENV)/bin/mypy --strict python/*.py
	$(VENV)/bin/mypy --strict --ignore-missing-imports python/package examples/*.py
	$(VENV)/bin/mypy --strict --ignore-missing-imports --untyped-calls-exclude highspy scripts

bench: setup ## run the Go benchmarks, then time ECOS, Clarabel and SCIP if pip can get them
	go test -p 1 -run '^$$' -bench . -benchmem ./internal/solver/conic ./internal/solve/... ./internal/opendss/fit
	go test -run '^$$' -bench . -benchtime 21x ./internal/run/harness
	go test -run '^$$' -bench 'Referee|Waiting' -benchtime 1x ./cmd/cli
	go test -run '^$$' -bench . -benchtime 200x ./internal/sweep/runner
	@if $(MAKE) --no-print-directory $(VENV)/solvers; then $(VENV)/bin/python scripts/compare_solvers.py $(TDBENCH); \
	else echo "ECOS, Clarabel and SCIP are not available, so the comparison is left out." >&2; fi

bench-ac: setup $(VENV)/solvers ## time the AC relaxation of the PGLib cases in $TDBENCH_MATPOWER_DIR beside Clarabel, and whole runs
	$(VENV)/bin/python scripts/compare_ac.py $(TDBENCH) "$${TDBENCH_MATPOWER_DIR:?}"/pglib_opf_case*.m
	go test -run '^$$' -bench AC -benchtime 1x ./cmd/cli

bench-scenarios: setup ## time days with many scenarios, and HiGHS on the same program; this takes a quarter of an hour
	go test -timeout 0 -run '^$$' -bench Scenarios -benchtime 1x ./cmd/cli

bench-egret: setup $(VENV)/egret ## time the RTS-GMLC days in $TDBENCH_PGLIB_UC_DIR beside Egret
	$(VENV)/bin/python scripts/compare_egret.py $(TDBENCH) "$${TDBENCH_PGLIB_UC_DIR:?}"/2020-*.json

bench-real: setup $(VENV)/solvers ## time central beside HiGHS and Clarabel on the CASE folder, such as one from from_simbench
	$(VENV)/bin/python scripts/compare_case.py $(TDBENCH) "$(CASE)/experiment.yaml"

bench-interfaces: build wheel $(PYTEST)/requirements ## time each feature through the command, Python, the protocol and a sweep, on cases drawn from SEED
	$(PYTEST)/bin/pip install --quiet dist/*.whl
	$(PYTEST)/bin/python scripts/interfaces.py $(TDBENCH) --seed $(SEED)

crosscheck: setup $(VENV)/solvers ## have SCIP solve an exported case, and compare
	$(VENV)/bin/python scripts/crosscheck.py $(TDBENCH)

best-plans: setup setup-opendss ## solve the library's INSTANCES again, and keep the plans, prices and bounds that are better
	$(TDBENCH) setup instances $(INSTANCES)
	go run ./scripts/library best $(INSTANCES)
	for step in prices flat blind; do go run ./scripts/library $$step $(INSTANCES) || exit; done

tuned: setup ## tune the TUNED methods for the leaderboard of core, with a BUDGET of settings each, and store the best
	for method in $(TUNED); do $(TDBENCH) tune $(TUNE_ON) --method $$method --budget $(BUDGET) --name tune-$$method || exit; done
	go run ./scripts/library tuned $(addprefix results/tune-,$(TUNED))

leaderboards: setup setup-opendss ## run the built-in methods on the library's TIERS, and store the results
	$(TDBENCH) setup instances $(TIERS)
	for tier in $(TIERS); do $(TDBENCH) leaderboard $$tier --local && go run ./scripts/library store results/leaderboard-$$tier || exit; done
	$(MAKE) --no-print-directory leaderboard-pages manual

leaderboard-pages: build ## write the tables and figures in library/leaderboard from the stored results
	for tier in $(TIERS); do $(TDBENCH) leaderboard $$tier --name stored-$$tier >/dev/null || exit; \
		for file in .md .tex -instances.md -profile.png -errors.png -disclosure.png; do from=results/stored-$$tier/leaderboard$$file; \
			[ ! -e $$from ] || cp $$from library/leaderboard/$$tier$$file || exit; done; \
	done

# A method in Go is a program of its own.
SUBMITTED = library/submissions/$(NAME)
IN_GO     = $(wildcard $(SUBMITTED)/*.go)
submission: setup ## run the outside method library/submissions/NAME, and add it to the published leaderboard
	@test -f "$(SUBMITTED)/experiment.yaml" || { echo "There is no $(SUBMITTED)/experiment.yaml; see CONTRIBUTING.md." >&2; exit 2; }
	$(if $(IN_GO),$(BUILD) -o $(TDBENCH)-$(NAME) ./$(SUBMITTED))
	$(TDBENCH)$(if $(IN_GO),-$(NAME)) run $(SUBMITTED)/experiment.yaml --set name=submission --set isolate_agents=true --threads 1 --force
	$(TDBENCH)$(if $(IN_GO),-$(NAME)) run $(SUBMITTED)/experiment.yaml --set name=submission-draw --draw random --set isolate_agents=true --threads 1 --force
	go run ./scripts/library submit results/submission
	$(MAKE) --no-print-directory leaderboard-pages manual

real-results: build wheel $(PYTEST)/requirements ## run the schemes on SimBench's 110 kV grid, for results/real
	$(PYTEST)/bin/pip install --quiet --force-reinstall --no-deps dist/*.whl
	$(PYTEST)/bin/python examples/real_grid.py

readme-results: paper-results real-results leaderboards ## measure all the README's figures again, and write them into it

manual: ## write the manual's reference from the code, and its tables from the stored results
	go test -count=1 -run ManualIsCurrent ./cmd/cli -update

docs: $(VENV)/docs ## build the manual as a site in dist/site, and fail on a broken link
	rm -rf $(TOOLS)/pages && mkdir -p $(TOOLS)/pages
	tar -cf - $(SHIPPED) | tar -C $(TOOLS)/pages -xf -
	NO_MKDOCS_2_WARNING=1 $(VENV)/bin/mkdocs build

latex: setup ## set every kind of table and figure in IEEEtran, and fail if one does not fit; this needs pdflatex
	$(TDBENCH) run scripts/latex.yaml --out $(TOOLS)/latex --figures pdf,column >/dev/null
	$(TDBENCH) leaderboard $(firstword $(TIERS)) --out $(TOOLS)/latex --figures pdf,column >/dev/null
	scripts/latex.sh $(TOOLS)/latex/*

wheel: | $(VENV)/bin/pip ## build a wheel for pip that holds the program, in dist/; GOOS and GOARCH apply
	rm -f dist/*.whl
	$(VENV)/bin/pip wheel --quiet --no-deps --wheel-dir dist .
	@ls dist/*.whl

dist: ## build archives for Linux, macOS and Windows, in dist/
	rm -rf dist
	@set -e; for platform in linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64; do \
		name=tdbench-$(VERSION)-$$platform; echo dist/$$name; mkdir -p dist/$$name; \
		GOOS=$${platform%-*} GOARCH=$${platform#*-} $(BUILD) -trimpath -o dist/$$name/ ./cmd/tdbench; \
		tar -cf - $(SHIPPED) | tar -C dist/$$name -xf -; \
		case $$platform in \
		windows-*) (cd dist && python3 -m zipfile -c $$name.zip $$name);; \
		*) tar -C dist -czf dist/$$name.tar.gz $$name;; \
		esac; \
		rm -r dist/$$name; \
	done

clean: ## remove builds and downloaded tools; results stay
	rm -rf bin dist .tools

$(TOOLS)/golangci-$(GOLANGCI)/golangci-lint:
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI)

$(VENV)/bin/pip:
	python3 -m venv "$(VENV)"

$(VENV)/lint-$(RUFF)-$(MYPY): | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet ruff==$(RUFF) mypy==$(MYPY)
	@touch $@

$(PYTEST)/requirements: python/tests/requirements.txt
	python3 -m venv "$(PYTEST)"
	$(PYTEST)/bin/pip install --quiet --no-compile -r $<
	@touch $@

$(VENV)/docs: scripts/requirements-docs.txt | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet -r $<
	@touch $@

$(VENV)/egret: scripts/requirements-egret.txt | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet -r $<
	@touch $@

$(VENV)/solvers: scripts/requirements.txt | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet -r $<
	@touch $@
