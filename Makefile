# Short cuts over CMake and pip. Everything lands in .venv/ and build/.
PYTHON ?= python3
# The folder's own path may have spaces, so it stands only between quotes.
BIN := .venv/bin
JOBS ?= $(shell nproc)
export CMAKE_BUILD_PARALLEL_LEVEL := $(JOBS)
OUTER_PATH := $(PATH)
export PATH := $(CURDIR)/$(BIN):$(PATH)
CONFIGURE := cmake -S . --log-level=WARNING -D Python_EXECUTABLE="$(CURDIR)/$(BIN)/python" \
	-D ELECTRODE_TESTS=on -D ELECTRODE_WERROR=on
C_FILES = $(shell find src unittest bench -name '*.[ch]' -o -name '*.cpp')

# clang-tidy reads the C++ layer as one file. Under this name its analyser looks into what is included.
UNIFIED := build/release/UnifiedSource.cpp
TIDY := clang-tidy --quiet -p build/release --config-file=.clang-tidy \
	$(addprefix --extra-arg=,-Wno-sign-compare -Xclang -analyzer-config -Xclang max-nodes=40000)

.PHONY: install run test check hosts aarch64 wheel doc lint format sanitize fuzz bench bench-everyday clean

# The plugin and the C tests share one build folder, so each file is compiled once.
install: .venv/ready
	@$(BIN)/pip install --quiet --no-build-isolation --no-deps --force-reinstall . \
		-C build-dir=build/release -C cmake.define.ELECTRODE_TESTS=on \
		-C cmake.define.ELECTRODE_WERROR=$(if $(CI),on,off)

.venv/ready: requirements-dev.txt
	@PYTHON=$(PYTHON) sh cmake/system-packages.sh build
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -r requirements-dev.txt
	@touch $@

run: install
	mkdir -p build/run && cd build/run && lmp -in ../../examples/capacitor/in.capacitor

test: install
	ctest --test-dir build/release --output-on-failure -j $(JOBS)
	pytest --quiet -n $(JOBS)

# The sample of the tests on any LAMMPS: make check LMP=/path/to/lmp PLUGIN=build/own
PLUGIN ?= build/own
check: export PATH := $(OUTER_PATH)
check: export ELECTRODE_TEST_LMP = $(or $(LMP),$(error Name the program: make check LMP=/path/to/lmp))
check: export ELECTRODE_TEST_MPIEXEC = $(MPIEXEC)
check: export ELECTRODE_TEST_PLUGIN = $(PLUGIN)
check: build/check/ready
	build/check/bin/python -m pytest --quiet -rs unittest/lammps/host/test_sample.py

build/check/ready:
	$(PYTHON) -m venv build/check
	build/check/bin/pip install --quiet --disable-pip-version-check --no-compile numpy scipy pytest
	@touch $@

hosts: install
	@sh cmake/system-packages.sh hosts
	bash .ci/older-wheels

aarch64: .venv/ready
	@sh cmake/system-packages.sh aarch64
	bash .ci/aarch64

wheel: .venv/ready
	bash .ci/manylinux

lint: install
	@sh cmake/system-packages.sh lint
	clang-format --dry-run --Werror $(C_FILES)
	ruff check .
	ruff format --check .
	mypy
	printf '#include "$(CURDIR)/%s" // NOLINT(bugprone-suspicious-include)\n' \
		$(filter %.cpp,$(C_FILES)) > $(UNIFIED)
	echo $(UNIFIED) $(filter %.c,$(C_FILES)) | xargs -n 1 -P $(JOBS) $(TIDY)

doc: install
	sphinx-build --quiet --fail-on-warning --fresh-env -c doc . build/doc
	cp build/doc/README.html build/doc/index.html

format: .venv/ready
	clang-format -i $(C_FILES)
	ruff check --fix .
	ruff format .

# LAMMPS and MPI keep memory until they exit, so leaks are judged in the C tests alone.
sanitize: install
	$(CONFIGURE) -B build/sanitize -D CMAKE_BUILD_TYPE=Debug -D ELECTRODE_SANITIZE=on
	cmake --build build/sanitize
	ctest --test-dir build/sanitize --output-on-failure -j $(JOBS)
	ELECTRODE_TEST_PLUGIN=build/sanitize ASAN_OPTIONS=detect_leaks=0 \
		ELECTRODE_TEST_PRELOAD="$$($(CC) -print-file-name=libasan.so) libstdc++.so.6" \
		pytest --quiet -n $(JOBS) -m sanitize

# Needs Clang and its runtime. Each target runs for SECONDS; ARGS=restart picks one.
SECONDS ?= 600
fuzz: install
	CC=clang CXX=clang++ CFLAGS=-fsanitize=fuzzer-no-link CXXFLAGS=-fsanitize=fuzzer-no-link \
		$(CONFIGURE) -B build/fuzz -D CMAKE_BUILD_TYPE=Debug -D ELECTRODE_SANITIZE=on \
		-D ELECTRODE_CORE="$(CURDIR)/build/release/libcore.a"
	cmake --build build/fuzz --target fuzzers
	python unittest/fuzz/run.py build/fuzz $(SECONDS) $(ARGS)

bench: install
	python bench/compare.py $(ARGS)

bench-everyday: install
	python bench/everyday.py $(ARGS)

clean:
	rm -rf build .venv
