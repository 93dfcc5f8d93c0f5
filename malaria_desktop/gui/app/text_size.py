"""The size of the text in a window of any size."""

from dataclasses import dataclass

from PySide6.QtCore import QSize

# Each step of "Larger text" multiplies the text size by this factor.
_TEXT_STEP_FACTOR = 1.08
_MIN_TEXT_STEPS = -4
_MAX_TEXT_STEPS = 20
_MIN_TEXT_PIXELS = 9
# The window, in pixels, for which a TextSizing gives its `base_pixels`.
_BASE_WIDTH = 1024
_BASE_HEIGHT = 768


@dataclass(frozen=True)
class TextSizing:
    """A rule for the size of the text in a window of any size.

    Text grows with the window, since a larger picture is seen from further away.
    """

    base_pixels: int
    growth_exponent: float
    """The text size is proportional to this power of the window's size."""
    min_across: int
    min_down: int
    """The least width and height that the layout needs, in text sizes, for nothing to clip."""

    def pixels(self, window: QSize, steps: int) -> int:
        """The text size in a window of the given size, enlarged by `steps` steps."""
        width, height = window.width(), window.height()
        growth = min(width / _BASE_WIDTH, height / _BASE_HEIGHT) ** self.growth_exponent
        zoom = _TEXT_STEP_FACTOR ** min(max(steps, _MIN_TEXT_STEPS), _MAX_TEXT_STEPS)
        wanted = round(self.base_pixels * growth * zoom)
        largest = min(width // self.min_across, height // self.min_down)
        return max(min(wanted, largest), _MIN_TEXT_PIXELS)

    def stepped(self, window: QSize, steps: int, direction: int) -> int:
        """`steps` after one more up (1) or down (-1), or after a reset (0)."""
        steps = max(steps + direction, _MIN_TEXT_STEPS) if direction else 0
        # Steps that do not enlarge the text are dropped, so that the next step down has an effect.
        while steps > 0 and self.pixels(window, steps) == self.pixels(window, steps - 1):
            steps -= 1
        return steps


NORMAL_TEXT = TextSizing(base_pixels=15, growth_exponent=0.85, min_across=55, min_down=40)
PRESENTING_TEXT = TextSizing(base_pixels=20, growth_exponent=1.0, min_across=44, min_down=32)
