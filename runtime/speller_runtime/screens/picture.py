"""The upright picture, on a screen that may be mounted on its side or upside down."""

import pygame

Point = tuple[int, int]


class Picture:
    """An upright surface to draw on, and its mapping to the rotated screen."""

    def __init__(self, screen: pygame.Surface, rotation: int) -> None:
        """`rotation` turns the picture clockwise, in degrees."""
        self._screen = screen
        self.rotation = rotation
        width, height = screen.get_size()
        size = (height, width) if rotation % 180 else (width, height)
        self.surface = pygame.Surface(size, 0, screen) if rotation else screen

    def put_on_screen(self, changed: list[pygame.Rect]) -> list[pygame.Rect]:
        """Copy those parts of the picture, and return where they lie on the screen."""
        if not self.rotation:
            return changed
        parts = (part.clip(self.surface.get_rect()) for part in changed)
        return [self._copy(part) for part in parts if part]

    def point_at(self, across: float, down: float) -> Point:
        """The picture's pixel for a touch, given as fractions of the unrotated screen's size."""
        for _ in range(self.rotation // 90):
            across, down = down, 1 - across
        width, height = self.surface.get_size()
        return self.within(round(across * width), round(down * height))

    def within(self, x: int, y: int) -> Point:
        """The nearest point inside the picture."""
        width, height = self.surface.get_size()
        return max(0, min(width - 1, x)), max(0, min(height - 1, y))

    def _copy(self, part: pygame.Rect) -> pygame.Rect:
        turned = pygame.transform.rotate(self.surface.subsurface(part), -self.rotation)
        width, height = self.surface.get_size()
        for _ in range(self.rotation // 90):
            part = pygame.Rect(height - part.bottom, part.left, part.height, part.width)
            width, height = height, width
        return self._screen.blit(turned, part)
