from unittest.mock import Mock

import pygame
import pytest

from speller_runtime.screens.screen_texture import ScreenTexture

WHOLE = [pygame.Rect(0, 0, 8, 8)]
PART = [pygame.Rect(1, 1, 2, 2)]


@pytest.fixture
def sdl():
    return Mock(**{"SDL_UpdateTexture.return_value": 0, "SDL_RenderCopy.return_value": 0})


def test_the_whole_picture_is_uploaded_now_and_then_but_not_in_a_trial(sdl):
    texture = ScreenTexture(sdl, 1, 2, pygame.Surface((8, 8), depth=32))
    assert all(texture.with_repairs(PART, at_rest=False) == PART for _ in range(2000))
    assert [texture.with_repairs([], at_rest=True) for _ in range(1000)].count(WHOLE) == 2


@pytest.mark.parametrize("call", ["SDL_UpdateTexture", "SDL_RenderCopy"])
def test_a_failed_call_is_repaired_in_the_next_frame(sdl, call):
    texture = ScreenTexture(sdl, 1, 2, pygame.Surface((8, 8), depth=32))
    getattr(sdl, call).return_value = -1
    texture.upload(PART)
    texture.flip()
    assert [texture.with_repairs(PART, at_rest=False) for _ in range(2)] == [WHOLE, PART]
