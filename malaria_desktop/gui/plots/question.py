"""A question in the headline's place, and the answers that it offers for a show of hands."""

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Box, Curve, Label, Mark
from malaria_desktop.gui.plots.paragraphs import paragraph, paragraph_height, wrap_lines
from malaria_desktop.gui.state.prediction import Prediction
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import blend
from malaria_desktop.gui.theme.rich_text import text_width
from malaria_desktop.model.language import tr, tr_lesson
from malaria_desktop.model.lesson import choice_letter

# In text sizes: the type of a question and of an answer.
_QUESTION_SIZE = 1.3
_CHOICE_SIZE = 1.15
# In text sizes: the height of the answers' row with one line and with two, the space around and
# between their boxes, and the width of the square that holds a letter.
_ROW_HEIGHT = 2.1
_TALL_ROW_HEIGHT = 3.0
_GAP = 0.4
_LETTER_WIDTH = 1.7
# Heights are chosen before the width is known, for about the narrowest picture, in text sizes.
_ASSUMED_WIDTH = 49
_RIGHT_TINT = 0.2
# A tick, in text sizes from its middle.
_TICK = np.array([-0.42 + 0.02j, -0.12 + 0.34j, 0.44 - 0.36j])


def question_text(prediction: Prediction) -> str:
    """What is asked while the answer is hidden."""
    if prediction.asked:
        return tr_lesson(prediction.asked.question)
    if not prediction.hidden:
        return ""
    return tr("What will happen? Sketch it on the plot, and then press P to see.")


def question_height(prediction: Prediction, appearance: Appearance) -> int:
    size = round(_QUESTION_SIZE * appearance.size)
    width = _ASSUMED_WIDTH * appearance.size
    return paragraph_height(len(wrap_lines(question_text(prediction), size, width, True)), size)


def question_marks(prediction: Prediction, appearance: Appearance, rect: QRectF) -> list[Label]:
    margin = _GAP * appearance.size
    box = rect.adjusted(margin, 0, -margin, 0)
    size = round(_QUESTION_SIZE * appearance.size)
    return paragraph(question_text(prediction), box, size, appearance.theme.accent, bold=True)


def choices_height(prediction: Prediction, appearance: Appearance) -> int:
    """The height of the row of answers, which is 0 without any."""
    choices = prediction.asked.translated_choices if prediction.asked else ()
    if not choices:
        return 0
    size = appearance.size
    room = (_ASSUMED_WIDTH / len(choices) - _LETTER_WIDTH - 3 * _GAP) * size
    widest = max(text_width((each,), round(_CHOICE_SIZE * size), True) for each in choices)
    return round(size * (_ROW_HEIGHT if widest <= room else _TALL_ROW_HEIGHT))


def choice_marks(prediction: Prediction, appearance: Appearance, rect: QRectF) -> list[Mark]:
    """The lettered answers side by side. Once the answer is shown, the right one has a tick."""
    step = prediction.asked
    if not (step and step.choices):
        return []
    theme, size, stroke = appearance.theme, appearance.size, appearance.line_width
    gap = _GAP * size
    width = (rect.width() - gap) / len(step.choices)
    marks: list[Mark] = []
    for index, choice in enumerate(step.translated_choices):
        is_right = not prediction.hidden and index == step.right_choice
        is_wrong = not (prediction.hidden or is_right)
        colour = appearance.hue("green") if is_right else theme.line if is_wrong else theme.accent
        fill = blend(theme.paper, colour, _RIGHT_TINT) if is_right else theme.paper
        box = QRectF(rect.left() + gap + index * width, rect.top(), width - gap, rect.height())
        box.adjust(0, gap / 4, 0, -gap / 2)
        outline = stroke * (0.8 if is_right else 0.4)
        marks.append(Box(box, fill, colour, outline, radius=gap, name="choice"))
        middle = complex(box.left() + _LETTER_WIDTH * size * 0.55, box.center().y())
        if is_right:
            marks.append(Curve(middle + size * _TICK, colour, stroke, "right"))
        else:
            letter = (choice_letter(index),)
            type_size = round(_CHOICE_SIZE * size)
            marks.append(Label(letter, middle, appearance.readable(colour), type_size, True, 0.5))
        room = box.adjusted(_LETTER_WIDTH * size + gap / 2, 0, -gap / 2, 0)
        ink = theme.muted if is_wrong else theme.ink
        marks += paragraph(choice, room, round(_CHOICE_SIZE * size), ink, bold=is_right)
    return marks
