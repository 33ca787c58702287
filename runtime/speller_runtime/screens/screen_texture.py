"""A copy of the screen on the GPU, so that a frame uploads only the rectangles that changed.

`pygame.display.flip` uploads the whole picture, which is 8.3 MB at 1080p. SDL is called through
ctypes because pygame's own `Renderer.present` holds the interpreter's lock while it waits for the
refresh, which would stop the signal thread for most of every frame.
"""

import ctypes
from collections.abc import Sequence
from ctypes import c_int, c_uint32, c_void_p
from functools import cache

import pygame

_XRGB8888 = 0x16161804  # SDL_PIXELFORMAT_XRGB8888
_XRGB_MASKS = (0xFF0000, 0xFF00, 0xFF)
_BYTES_A_PIXEL = 4
_STATIC = 0  # SDL_TEXTUREACCESS_STATIC, for which SDL keeps no copy of its own
_FRAMES_BETWEEN_REPAIRS = 600  # a GPU that is reset can lose a texture without any error
_SdlRect = c_int * 4
_SIGNATURES = {
    "SDL_GL_GetCurrentWindow": (c_void_p, []),
    "SDL_GetRenderer": (c_void_p, [c_void_p]),
    "SDL_CreateTexture": (c_void_p, [c_void_p, c_uint32, c_int, c_int, c_int]),
    "SDL_UpdateTexture": (c_int, [c_void_p, c_void_p, c_void_p, c_int]),
    "SDL_RenderClear": (c_int, [c_void_p]),
    "SDL_RenderCopy": (c_int, [c_void_p, c_void_p, c_void_p, c_void_p]),
    "SDL_RenderPresent": (None, [c_void_p]),
}


class ScreenTexture:
    """The display surface as a texture of pygame's OpenGL renderer, which frees it on closing."""

    def __init__(self, sdl: ctypes.CDLL, renderer: int, texture: int, screen: pygame.Surface):
        self._sdl = sdl
        self._renderer = renderer
        self._texture = texture
        self._screen = screen
        self._has_failed = False
        self._n_frames = 0  # since the last repair
        self.upload([screen.get_rect()])

    def with_repairs(self, changed: list[pygame.Rect], at_rest: bool) -> list[pygame.Rect]:
        """What to upload in this frame: `changed`, or else the whole picture.

        That is after a failed call, and now and then while no trial is running.
        """
        self._n_frames += 1
        if self._has_failed or (at_rest and self._n_frames >= _FRAMES_BETWEEN_REPAIRS):
            self._has_failed = False
            self._n_frames = 0
            return [self._screen.get_rect()]
        return changed

    def upload(self, changed: Sequence[pygame.Rect]) -> None:
        """Copy those parts of the display surface to the texture."""
        whole = self._screen.get_rect()
        pitch = self._screen.get_pitch()
        for part in [whole] if whole in changed else changed:
            if inside := part.clip(whole):
                offset = inside.top * pitch + inside.left * _BYTES_A_PIXEL
                pixels = self._screen._pixels_address + offset
                if self._sdl.SDL_UpdateTexture(self._texture, _SdlRect(*inside), pixels, pitch):
                    self._has_failed = True

    def flip(self) -> None:
        """Present the texture. It waits for the screen just as `pygame.display.flip` does."""
        self._sdl.SDL_RenderClear(self._renderer)
        if self._sdl.SDL_RenderCopy(self._renderer, self._texture, None, None):
            self._has_failed = True
        self._sdl.SDL_RenderPresent(self._renderer)


def texture_of(screen: pygame.Surface) -> ScreenTexture | None:
    """A texture for a display that was opened with `pygame.SCALED`, if OpenGL draws it."""
    sdl = _sdl()
    if sdl is None or screen.get_bytesize() != _BYTES_A_PIXEL:
        return None
    if screen.get_masks()[:3] != _XRGB_MASKS:
        return None
    window = sdl.SDL_GL_GetCurrentWindow()
    renderer = window and sdl.SDL_GetRenderer(window)
    texture = renderer and sdl.SDL_CreateTexture(renderer, _XRGB8888, _STATIC, *screen.get_size())
    return ScreenTexture(sdl, renderer, texture, screen) if texture else None


@cache
def _sdl() -> ctypes.CDLL | None:
    """The SDL 2 that pygame is linked to, or None where it cannot be reached, as on Windows."""
    try:
        sdl = ctypes.CDLL(pygame.display.__file__)
        for name, (result, arguments) in _SIGNATURES.items():
            function = getattr(sdl, name)
            function.restype = result
            function.argtypes = arguments
    except (OSError, AttributeError):
        return None
    return sdl
