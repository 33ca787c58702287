"""A language, a photograph and phrases, from a stick."""

import shutil
import threading
from dataclasses import replace

import pygame
from PIL import Image

from speller_models.language.language_file import ENGLISH, load_vocabulary, save_vocabulary
from speller_models.language.network import Network
from speller_runtime.screens.painter import Painter
from speller_runtime.spelling.scene import Menu


def is_never_asked(ward):
    ward.run(lambda elapsed: elapsed > 20 or isinstance(ward.scene, Menu))
    return not isinstance(ward.scene, Menu)


def test_a_language_is_installed_once_and_outlasts_the_stick(switch_on, data, stick, neural_file):
    shutil.copy(neural_file, stick / "Neural.WORDS")
    ward = switch_on()
    ward.sees("A language is on the stick")
    ward.touch("Use it")
    ward.types("HI JO")
    assert ward.edges.stores.language.vocabulary.network
    again = switch_on((data / "settings.toml").read_text())
    assert is_never_asked(again)
    assert again.edges.stores.language.vocabulary.network


def test_a_language_that_cannot_be_saved_changes_nothing(ward, stick, neural_file):
    shutil.copy(neural_file, stick)
    ward.sees("A language is on the stick")
    ward.disk_full = True
    ward.touch("Use it")
    ward.sees("That did not work")
    assert (
        ward.edges.stores.language.vocabulary.network,
        ward.data.settings().spelling.language,
    ) == (
        None,
        "en",
    )


def test_a_language_that_was_cut_short_is_named(ward, stick, neural_file):
    (stick / "half.words").write_bytes(neural_file.read_bytes()[:100_000])
    ward.sees("A file on the stick cannot be used")
    assert ward.scene.detail.startswith("half.words cannot be read: it is damaged")


def test_spelling_goes_on_without_a_network_that_fails(switch_on, data, stick, neural_file):
    vocabulary = load_vocabulary(neural_file)
    broken = replace(vocabulary, network=replace(vocabulary.network, weights={}))
    save_vocabulary(broken, data / "broken.words")
    ward = switch_on('[spelling]\nlanguage = "broken.words"')
    ward.types("THANK YOU")
    ward.until(lambda: "simpler words are offered" in ward.overlay.notice, 30)
    shutil.copy(ENGLISH, stick)
    ward.touch("Use it")
    ward.until(lambda: ward.spelling and not ward.overlay.notice, 150)


def test_spelling_goes_on_beside_a_network_that_hangs(switch_on, data, neural_file, monkeypatch):
    freed, next_tokens = threading.Event(), Network.next_tokens
    monkeypatch.setattr(Network, "next_tokens", lambda *given: freed.wait() and next_tokens(*given))
    ward = switch_on(f'[spelling]\nlanguage = "{shutil.copy(neural_file, data)}"')
    ward.hung_threads.add(ward.workers.started[-1]._thread)
    try:
        ward.types("THANK YOU")
        ward.until(lambda: "simpler words are offered" in ward.overlay.notice, 60)
    finally:
        freed.set()


def test_phrases_of_which_none_is_urgent_come_with_the_remedy(ward, stick):
    (stick / "phrases.txt").write_text("# Urgent\nI need suction")
    ward.sees("Phrases are on the stick", 10)
    assert "Put the urgent ones under a line that reads [Urgent]." in ward.scene.detail


def test_a_photograph_covers_the_lit_keys(switch_on, stick):
    Image.new("RGB", (900, 600), (0, 200, 90)).save(stick / "FACE.PNG")
    ward = switch_on(settings := '[spelling]\nparadigm = "faces"')
    ward.sees("A photograph is on the stick")
    ward.touch("Use it")
    ward.wait(1)
    again = switch_on(settings)
    assert is_never_asked(again)
    again.until(lambda: again.spelling and again.scene.lit)
    Painter(surface := pygame.Surface((800, 480))).paint(again.scene, again.overlay)
    green = abs(pygame.surfarray.array3d(surface) - (0, 200, 90)).max(axis=2) < 5
    assert green.sum() > 6 * 40**2
