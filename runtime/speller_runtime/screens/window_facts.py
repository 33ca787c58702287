"""The window's size, refresh and driver, for the page of "Check this device"."""

import pygame

from speller_runtime.screens.window import Window


def describe_window(window: Window) -> list[str]:
    """In English sentences. Call it on the frame thread."""
    width, height = window.surface.get_size()
    pacer = window.pacer
    sdl = ".".join(map(str, pygame.get_sdl_version()))
    return [
        f"{width}×{height} at {1 / pacer.refresh_seconds:.2f} Hz, "
        f"{'with' if pacer.synced else 'without'} vsync.",
        f"pygame {pygame.version.ver} and SDL {sdl}, on {pygame.display.get_driver()}.",
    ]
