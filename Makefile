# `make` lists the targets.

SHELL := bash
.DEFAULT_GOAL := help

FUNCTIONS := $(notdir $(wildcard functions/*))
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
GO_COMPILE := CGO_ENABLED=0 go build -trimpath -buildvcs=false -tags lambda.norpc,grpcnotrace
GO_BUILD := $(GO_COMPILE) -ldflags '-s -w -X main.version=$(VERSION)'
# With no version in it, a function whose code is unchanged is not deployed again.
LAMBDA_GOARCH ?= arm64
LAMBDA_BUILD := GOOS=linux GOARCH=$(LAMBDA_GOARCH) $(GO_COMPILE) -ldflags '-s -w -buildid='

TOOLS := $(CURDIR)/.tools
VENV := $(TOOLS)/venv
EMULATOR := $(TOOLS)/bin/aws-lambda-rie
LINTER := $(TOOLS)/bin/golangci-lint
NODE_TOOLS := $(patsubst %/package.json,%/node_modules/.package-lock.json,$(wildcard tests/*/package.json))

export PATH := $(TOOLS)/bin:$(VENV)/bin:$(PATH)
export SAM_CLI_TELEMETRY := 0

.PHONY: help demo build cli local sam-local test lint validate bench bench-go bench-presidio race soak dist tools browser clean $(addprefix bin/,$(FUNCTIONS))

help:
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-10s %s\n", $$1, $$2}' $(MAKEFILE_LIST)

demo: cli ## Build the CLI and replay a conversation; needs only Go
	@bin/handrail replay --pretty --agent tool-agent examples/conversations/receipt.jsonl

build: cli $(addprefix bin/,$(FUNCTIONS)) ## Build bin/handrail and bin/<function>/bootstrap for this machine

cli:
	@$(GO_BUILD) -o bin/handrail ./cmd/handrail

$(addprefix bin/,$(FUNCTIONS)): bin/%:
	@$(GO_BUILD) -o $@/bootstrap ./functions/$*

ADDR ?= 127.0.0.1:3001

local: build $(EMULATOR) ## Serve the functions on Lambda's Invoke API at ADDR, with no Docker
	@$(GO_BUILD) -o bin/local ./internal/cmd/local
	@exec bin/local -addr $(ADDR) -bin bin -emulator $(EMULATOR)

SAM ?= sam
SAM_LOCAL ?= .aws-sam/local

# The copy of the template lies beside the original, whose paths are relative.
sam-local: ## Build for `sam local invoke` on this machine's processor; FUNCTION=ID builds just one
	set -e; arch=$$(go env GOHOSTARCH); trap 'rm -f .template.local.yaml' EXIT; \
	  sed "s/arm64/$${arch/amd64/x86_64}/" template.yaml > .template.local.yaml; \
	  LAMBDA_GOARCH=$$arch $(SAM) build $(FUNCTION) --template .template.local.yaml --build-dir "$(SAM_LOCAL)"

test: build tools ## Install the tests' tools, and run every test
	HANDRAIL_REQUIRE_TOOLS=1 go test -trimpath -timeout 30m ./...

JAVASCRIPT = $(shell find cmd shared internal examples -name '*.js' -o -name '*.mjs' | grep -v -e /testdata/ -e /node_modules/ -e ^shared/playground/)

lint: $(LINTER) $(VENV)/.installed $(NODE_TOOLS) ## Run the linters and type checkers
	go vet -trimpath ./...
	golangci-lint run ./...
	mypy --config-file training/mypy.ini training bench
	tests/playground/node_modules/.bin/tsc -p tests/playground
	$(if $(JAVASCRIPT),tests/playground/node_modules/.bin/tsc --noEmit --strict --allowJs --checkJs --target es2023 --module esnext --moduleResolution bundler $(JAVASCRIPT))

bench: bench-go bench-presidio ## Print every performance ratio, from one run

bench-go: build
	go test -trimpath -p 1 -run '^$$' -bench '^BenchmarkRatio' -benchtime 1x -timeout 30m ./... | grep -E '^(Benchmark|cpu|FAIL|---|panic| )'

# Presidio brings PyTorch, some gigabytes, so it has an environment of its own.
PRESIDIO ?= $(TOOLS)/presidio

bench-presidio: cli $(PRESIDIO)/bin/spacy
	OMP_NUM_THREADS=1 HF_HUB_DISABLE_TELEMETRY=1 $(PRESIDIO)/bin/python bench/presidio/compare.py bench/presidio/forms.jsonl --ner dslim/bert-base-NER

$(PRESIDIO)/bin/spacy:
	python3 -m venv $(PRESIDIO)
	$(PRESIDIO)/bin/pip install --quiet --disable-pip-version-check -r bench/presidio/requirements.txt

validate: $(VENV)/.installed $(NODE_TOOLS) ## Lint the templates and the state machines, and run sam build
	HANDRAIL_REQUIRE_TOOLS=1 go test -trimpath -count 1 -timeout 30m -run 'PassesLint|SAMBuild' ./tests/infra

PLATFORMS := linux_amd64 linux_arm64 darwin_amd64 darwin_arm64 windows_amd64 windows_arm64

dist: ## Write reproducible Lambda zips and CLI archives to dist/, with checksums
	rm -rf dist
	set -e; for name in $(FUNCTIONS); do \
	  $(LAMBDA_BUILD) -o dist/.stage/handrail-$${name}_$(VERSION)_lambda_arm64/bootstrap ./functions/$$name; done
	set -e; for platform in $(PLATFORMS); do \
	  GOOS=$${platform%_*} GOARCH=$${platform#*_} $(GO_BUILD) -o dist/.stage/handrail_$(VERSION)_$$platform/ ./cmd/handrail; done
	go run -trimpath ./internal/cmd/pack dist/.stage dist
	rm -rf dist/.stage

# `sam build` runs build-<logical id>, with ARTIFACTS_DIR set.
build-%Function:
	$(LAMBDA_BUILD) -o "$(ARTIFACTS_DIR)/bootstrap" ./functions/$$(echo $* | tr A-Z a-z)

HANDRAIL_PROJECT ?= project

# The copy is what ships, so the copy is linted too. A layer cannot be empty, hence the format file.
build-ProjectLayer:
	go run -trimpath -buildvcs=false ./cmd/handrail lint "$(HANDRAIL_PROJECT)" >&2
	mkdir -p "$(ARTIFACTS_DIR)/handrail"
	find "$(HANDRAIL_PROJECT)/" -mindepth 1 -maxdepth 1 \( -iname guardrails -o -iname agents -o -iname policies -o -iname providers -o -name .activating-policy \) \
	  -exec sh -c 'cp -RL "$$@" "$$0"' "$(ARTIFACTS_DIR)/handrail" {} +
	find "$(ARTIFACTS_DIR)/handrail" -mindepth 2 -name '.*' -prune -exec rm -rf {} +
	echo 1 > "$(ARTIFACTS_DIR)/handrail/.format"
	chmod -R u+w,a+rX "$(ARTIFACTS_DIR)/handrail"
	go run -trimpath -buildvcs=false ./cmd/handrail lint "$(ARTIFACTS_DIR)/handrail" >&2

race: ## Run the conversations of many callers at once, under the race detector
	CGO_ENABLED=1 go test -trimpath -race ./internal/conversation -run OneCaller

soak: ## Send 100,000 requests past failing providers, under the race detector
	CGO_ENABLED=1 go test -trimpath -race -timeout 60m -v ./tests/soak -requests 100000

tools: browser $(EMULATOR) $(VENV)/.installed $(NODE_TOOLS)

# Chromium is a system package, so it is installed only where that asks for no password.
browser:
	@command -v chromium chromium-browser google-chrome >/dev/null || { \
	  root=$$([ "$$(id -u)" = 0 ] || echo sudo -n); \
	  $$root apt-get update -qq && $$root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium >/dev/null; } || \
	  echo "Install Chromium to run the playground's browser tests; without it they skip."

$(EMULATOR):
	GOBIN=$(@D) go install github.com/aws/aws-lambda-runtime-interface-emulator/cmd/aws-lambda-rie@v0.0.0-20261030222936-bef5c4ba774d

$(LINTER):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

$(VENV)/.installed: tests/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

tests/%/node_modules/.package-lock.json: tests/%/package-lock.json
	cd tests/$* && npm ci --no-audit --no-fund

clean: ## Remove what was built
	rm -rf bin dist .aws-sam
