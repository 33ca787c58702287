PYTHON ?= python3
BIN := .venv/bin
LOCALES := runtime/speller_runtime/locales
export ORT_DISABLE_TELEMETRY := 1

BENCHMARKS := $(addprefix benchmark-,ablation accuracy anything calibration calls conversation cut_off \
  endurance estimator false_calls following footprint forecasts frames keyboard_cable languages \
  listening lost_samples oddballs outside outside_cost switch_calls switch_typing typing_speed \
  week writing)

.PHONY: install demo test test-boot test-boot-arm test-boot-short test-home test-moabb test-neural lint
.PHONY: test-long test-fuzz test-voice test-wine messages $(BENCHMARKS)

install: .venv/installed

.venv/installed: pyproject.toml $(wildcard models/word_counts/*.py $(LOCALES)/*.toml \
  $(LOCALES)/*/*.toml $(LOCALES)/*/sentences.txt)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[tools,dev]'
	touch $@

demo: install
	$(BIN)/speller demo

# A third of the time goes on waiting for real clocks, so three workers keep two cores busy.
test: install
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m 'not long'

test-long: install
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m long

# These boot a whole system in qemu, and need root. See docs/developer/boot-test.md.
BOOT_TESTS = tests/boot/test_device.py tests/boot/test_switch.py tests/boot/test_listening.py \
  tests/boot/test_outside.py tests/boot/test_update.py tests/boot/test_upkeep.py
test-boot: install
	$(BIN)/pytest --verbose --durations 0 $(BOOT_TESTS) $(FLAGS)

test-boot-short: install
	$(BIN)/pytest --verbose -m short $(BOOT_TESTS)

test-boot-arm: install
	$(BIN)/pytest --verbose --durations 0 tests/boot/test_image.py $(FLAGS)

# Windows' Python under Wine, which needs root too. See docs/developer/wine-test.md.
test-wine: install
	$(BIN)/pytest --verbose --durations 5 tests/wine $(FLAGS)

test-moabb: .venv/moabb
	MNE_DATA=$(CURDIR)/$< _MNE_FAKE_HOME_DIR=$(CURDIR)/$< $</bin/pytest tests/moabb_evaluation.py

test-home: .venv/home
	$(BIN)/pytest tests/companion/real_home_assistant.py

test-neural: install
	$(BIN)/pytest tests/downloaded_network.py

test-fuzz: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.tools.fuzzing 500

test-voice: install
	$(BIN)/pytest tests/downloaded_voice.py

.venv/moabb: | install
	$(PYTHON) -m venv $@
	$@/bin/pip install --quiet --editable '.[tools]' moabb pytest hypothesis

# Home Assistant would fetch its integrations' libraries as it starts, but it runs with no network.
# It names their versions itself, but for josepy, whose second version it cannot import.
.venv/home: | install
	$(PYTHON) -m venv $@
	$@/bin/pip install --quiet homeassistant==2024.3.3 'josepy<2'
	$@/bin/pip install --quiet --constraint $@/lib/*/site-packages/homeassistant/package_constraints.txt \
	  aiohttp-cors aiohttp-fast-url-dispatcher aiohttp-zlib-ng fnv-hash-fast ha-ffmpeg hassil \
	  home-assistant-frontend home-assistant-intents janus mutagen pillow psutil-home-assistant \
	  pyturbojpeg securetar sqlalchemy

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Brings the template and each translation up to date with the code. It needs GNU gettext.
messages:
	xgettext --from-code=UTF-8 --keyword --keyword=Text --add-comments=Translators \
	  --add-location=file --output=- --language=Python \
	  $$(find models runtime -name '*.py' | sort) scripts/print-bedside-pages \
	  | sed '1,/^$$/{/^msg\|Content-Type/!d}' | sed '3a\\' >$(LOCALES)/messages.pot
	for po in $(LOCALES)/*/messages.po; do \
	  msgmerge --quiet --no-fuzzy-matching $$po $(LOCALES)/messages.pot \
	  | msgattrib --no-obsolete --no-location --output=$$po.new && mv $$po.new $$po; done

# toeplitzlda asks for numpy 1 but runs on 2, so it goes beside the environment, not into it.
.venv/peers: | install
	$(BIN)/pip install --quiet --no-deps --target $@ toeplitzlda==0.4.1 'blockmatrix>=0.3,<0.4'

.venv/neural.words: .venv/installed
	$(BIN)/speller language --neural HuggingFaceTB/SmolLM2-135M -o $@

.venv/distilgpt2.words: .venv/installed
	$(BIN)/speller language --neural distilbert/distilgpt2 -o $@

benchmark-typing_speed benchmark-footprint: .venv/neural.words .venv/distilgpt2.words

benchmark-accuracy benchmark-following benchmark-oddballs: .venv/peers

# Some run two processes, and numpy's own threads would only get in their way.
$(BENCHMARKS): benchmark-%: install
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=.venv/peers $(BIN)/python -m benchmarks.$* $(FLAGS)
