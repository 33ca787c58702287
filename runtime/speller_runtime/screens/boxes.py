"""Rows of boxes that fill an area."""

from collections.abc import Sequence

import pygame


def boxes_in(
    area: pygame.Rect, row_lengths: Sequence[int], heights: Sequence[int] = ()
) -> list[pygame.Rect]:
    """Divide `area` into rows of boxes with gaps between, and list them row by row.

    `heights` are relative, and equal if not given.
    """
    gap = max(4, area.height // 80)
    heights = heights or [1] * len(row_lengths)
    boxes = []
    top = area.top
    for length, share in zip(row_lengths, heights, strict=True):
        width, height = (area.width + gap) // length, (area.height + gap) * share // sum(heights)
        lefts = [area.left + n * (area.width + gap) // length for n in range(length)]
        boxes += [pygame.Rect(left, top, width - gap, height - gap) for left in lefts]
        top += height
    return boxes
