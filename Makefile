# make demo, make test and make lint each set up and build whatever they need first.
# With no ROS 2 sourced they take Kilted from wheels, or with WHEELS=jazzy, Jazzy.
SHELL := bash
SOURCES := CMakeLists.txt package.xml scripts/node scripts/tfot \
	$(shell find config launch msg tfot_ros -type f -not -name '*.pyc')
IN_ENV := . scripts/env.sh &&
COLCON := python -m colcon --log-base .workspace/log
FOLDERS := --paths . --build-base .workspace/build --install-base .workspace/install

ifneq ($(and $(WHEELS),$(wildcard .venv),$(if $(filter clean,$(MAKECMDGOALS)),,yes)),)
ifneq ($(WHEELS),$(shell cat .venv/.wheels 2>/dev/null))
$(error .venv holds another ROS 2 than WHEELS=$(WHEELS): run make clean first)
endif
endif

.PHONY: demo test lint build colcon-test sanitize clean

demo: build
	@$(IN_ENV) tfot demo $(ARGS)

test: build
	@$(IN_ENV) python -m pytest -n 2 --dist worksteal $(ARGS)

colcon-test: build
	@$(IN_ENV) $(COLCON) test $(FOLDERS) --return-code-on-test-failure --event-handlers console_direct+

# The kernels' tests, on a build that stops at any bad access or undefined behaviour.
sanitize: build
	@mkdir -p .workspace/sanitized/tfot_ros
	@$(IN_ENV) c++ -std=c++17 -g -O1 -shared -fPIC -fvisibility=hidden -D_GLIBCXX_ASSERTIONS \
		-fsanitize=address,undefined -fno-sanitize-recover=all $$(python -m pybind11 --includes) \
		tfot_ros/core/kernels/module.cpp -o .workspace/sanitized/tfot_ros/_kernels.so
	@$(IN_ENV) PYTHONPATH=.workspace/sanitized:$$PYTHONPATH PYTHONMALLOC=malloc \
		LD_PRELOAD="$$(c++ -print-file-name=libasan.so) $$(c++ -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 python -m pytest --capture=sys test/kernels $(ARGS)

lint: .venv/.ready
	@.venv/bin/ruff check . && .venv/bin/ruff format --check . && .venv/bin/mypy
	@.venv/bin/clang-format --dry-run --Werror tfot_ros/core/kernels/*.?pp

build: .workspace/.built

clean:
	rm -rf .venv .workspace

.venv/.ready: pyproject.toml scripts/setup.sh $(wildcard scripts/requirements-*.txt)
	@scripts/setup.sh
	@touch $@

.workspace/.built: .venv/.ready $(SOURCES)
	@echo "Building with colcon"
	@rm -rf .workspace/install/tfot_ros/lib/python*/*/tfot_ros/{cli,core,evaluation,formats,frontends,nodes,pipeline,plots}
	@$(IN_ENV) $(COLCON) build $(FOLDERS) --event-handlers desktop_notification- \
		--cmake-args -Wno-dev --no-warn-unused-cli -DPython3_EXECUTABLE="$$PWD/.venv/bin/python"
	@touch $@
