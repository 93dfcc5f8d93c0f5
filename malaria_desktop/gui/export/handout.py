"""A lesson as a PDF: a page for each step, after a page for its question if it has one."""

from collections.abc import Iterator

from PySide6.QtCore import QBuffer, QRectF, QSize
from PySide6.QtGui import QPainter

from malaria_desktop.gui.export.pictures import ExportPage, contents_of, pdf_writer
from malaria_desktop.gui.export.step_figures import (
    answer_frame,
    new_figure,
    question_frame,
    scene_job,
)
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.plots.marks import Label, Mark, StraightLine, paint_marks
from malaria_desktop.gui.plots.paragraphs import paragraph, paragraph_height, wrap_lines
from malaria_desktop.gui.plots.question import (
    choice_marks,
    choices_height,
    question_marks,
)
from malaria_desktop.gui.state.controls import presentation_values
from malaria_desktop.gui.state.prediction import Prediction
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.rich_text import RichText, elided, join_rich, text_width
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.jobs.solved_scene import SolvedScene
from malaria_desktop.model.errors import InputError, UserError
from malaria_desktop.model.language import tr, tr_lesson, tr_model
from malaria_desktop.model.lesson import Lesson
from malaria_desktop.model.messages import join_sentences

# A4 on its side, in points. It prints as notes, and fills most of a screen.
_PAGE = QSize(842, 595)
_MARGIN = 28
# In points: the type of a caption, and of the lines above and below the picture.
_CAPTION_SIZE = 19
_SMALL_SIZE = 12
_SMALL_LINE = 19
_MAX_CAPTION_LINES = 8
# The picture's area in square text heights, which gives type of about 14 points.
_PICTURE_AREA = 1700


class Handout:
    """A handout in the making, so that its work can be done in any process.

    For each of `jobs`, call `receive` before taking the next. Then call `finish`.
    """

    def __init__(self, lesson: Lesson) -> None:
        self.warnings: list[str] = []
        """A sentence for each step whose picture is missing, or whose run gave a warning."""
        self.done = 0.0
        """The share of the steps that have been drawn."""
        self._lesson = lesson
        self._appearance = Appearance(size=_SMALL_SIZE + 2)
        self._buffer = QBuffer()
        self._writer = pdf_writer(self._buffer, _PAGE, tr_lesson(lesson.title) or tr("Lesson"))
        self._painter = QPainter(self._writer)
        self._page_count = 0
        self._received: SolvedScene | UserError | None = None

    def jobs(self) -> Iterator[Job[SolvedScene]]:
        """The work for each step in turn. A step is drawn once its work has been received."""
        previous: SolvedScene | None = None
        previous_job: Job[SolvedScene] | None = None
        for index, step in enumerate(self._lesson.steps):
            figure = new_figure(step.scene)
            try:
                job = scene_job(figure, step.scene)
            except InputError as error:
                self._received, previous_job = error, None
            else:
                if job != previous_job:
                    yield job
                previous_job = job
            self._draw_step(index, figure, previous)
            figure.deleteLater()
            previous = self._received if isinstance(self._received, SolvedScene) else None
            self.done = (index + 1) / len(self._lesson.steps)

    def receive(self, outcome: SolvedScene | UserError) -> None:
        """Take the answer to the last job, or the reason why there is none."""
        self._received = outcome

    def finish(self) -> bytes:
        """End the document, and return it."""
        self._painter.end()
        return contents_of(self._buffer)

    def _draw_step(self, index: int, figure: Figure, previous: SolvedScene | None) -> None:
        step = self._lesson.steps[index]
        asked, answered = (Prediction.of(self._lesson, index, ask) for ask in (True, False))
        solved = self._received
        problem = "" if isinstance(solved, SolvedScene) else str(solved)
        for prediction in (asked, answered) if step.question else (answered,):
            if isinstance(solved, SolvedScene):
                frame = answer_frame(step.scene, solved, answered)
                # One figure draws both, so that the answer keeps the question's axes.
                figure.present(
                    question_frame(frame, asked, previous) if prediction.hidden else frame
                )
                problem = figure.frame.placeholder if figure.frame else ""
            self._draw_page(index, prediction, figure, problem)
        if isinstance(solved, SolvedScene):
            problem = problem or join_sentences(solved.result.warnings)
        if problem:
            self.warnings.append(
                tr("Step {number}: {problem}").format(number=index + 1, problem=problem)
            )

    def _draw_page(self, index: int, prediction: Prediction, figure: Figure, problem: str) -> None:
        if self._page_count:
            self._writer.newPage()
        self._page_count += 1
        room = QRectF(0, 0, _PAGE.width(), _PAGE.height())
        room.adjust(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        marks = [*self._header(index, prediction, room), *self._footer(index, prediction, room)]
        if problem:
            marks += self._without_picture(prediction, problem, room)
        paint_marks(self._painter, marks, room, exact=True)
        if not problem:
            with ExportPage(figure, room.size().toSize(), area=_PICTURE_AREA) as page:
                self._painter.save()
                self._painter.translate(room.topLeft())
                page.paint(self._painter)
                self._painter.restore()

    def _header(self, index: int, prediction: Prediction, room: QRectF) -> list[Mark]:
        """The title and the step's number, and on the first page the aim. They shrink `room`."""
        lesson, theme = self._lesson, self._appearance.theme
        template = tr("Step {number} of {count}")
        if lesson.steps[index].question:
            template = tr("Step {number} of {count}: the answer")
        if prediction.hidden:
            template = tr("Step {number} of {count}: a question")
        place = (template.format(number=index + 1, count=len(lesson.steps)),)
        width = room.width() - text_width(place, _SMALL_SIZE) - _SMALL_LINE
        title = elided((tr_lesson(lesson.title),), _SMALL_SIZE, width, bold=True)
        middle = 1j * room.top()
        marks: list[Mark] = [
            Label(title, room.left() + middle, theme.ink, _SMALL_SIZE, bold=True),
            Label(place, room.right() + middle, theme.muted, _SMALL_SIZE, anchor=1.0),
        ]
        room.setTop(room.top() + _SMALL_LINE / 2)
        if lesson.aim and self._page_count == 1:
            text = tr("Aim: {aim}").format(aim=tr_lesson(lesson.aim))
            box = _take_lines(room, text, _SMALL_SIZE, from_top=True)
            marks += paragraph(text, box, _SMALL_SIZE, theme.muted)
        rule = 1j * (room.top() + 2)
        marks.append(StraightLine(room.left() + rule, room.right() + rule, theme.faint, 1))
        room.setTop(room.top() + 4)
        return marks

    def _footer(self, index: int, prediction: Prediction, room: QRectF) -> list[Mark]:
        """The caption, under the model's name and the talk's values. They shrink `room`."""
        step, theme = self._lesson.steps[index], self._appearance.theme
        caption = tr_lesson(step.caption)
        # The question's page leaves the same room, so that the picture stays where it is.
        box = _take_lines(room, caption, _CAPTION_SIZE, from_top=False)
        marks: list[Mark] = (
            [] if prediction.hidden else [*paragraph(caption, box, _CAPTION_SIZE, theme.ink)]
        )
        solved = self._received
        if isinstance(solved, SolvedScene) and solved.result.warnings and not prediction.hidden:
            text = join_sentences(solved.result.warnings)
            box = _take_lines(room, text, _SMALL_SIZE, from_top=False)
            red = self._appearance.readable(self._appearance.hue("red"))
            marks += paragraph(text, box, _SMALL_SIZE, red)
        parts: list[RichText] = [
            (tr_model(step.scene.scenario.model.name),),
            *presentation_values(step.scene),
        ]
        line = elided(join_rich(parts, "   ·   "), _SMALL_SIZE, room.width())
        room.setBottom(room.bottom() - _SMALL_LINE)
        at = complex(room.left(), room.bottom() + _SMALL_LINE / 2)
        return [*marks, Label(line, at, theme.muted, _SMALL_SIZE)]

    def _without_picture(self, prediction: Prediction, problem: str, room: QRectF) -> list[Mark]:
        """Any question and its answers, and why there is no picture."""
        appearance = self._appearance
        top = QRectF(room.left(), room.top(), room.width(), room.height() / 4)
        row = QRectF(top.left(), top.bottom(), top.width(), choices_height(prediction, appearance))
        rest = room.adjusted(0, row.bottom() - room.top(), 0, 0)
        text = tr("There is no picture: {reason}").format(reason=problem)
        return [
            *(question_marks(prediction, appearance, top) if prediction.hidden else []),
            *choice_marks(prediction, appearance, row),
            *paragraph(text, rest, appearance.size, appearance.theme.muted, anchor=0.5),
        ]


def _take_lines(room: QRectF, text: str, size: int, from_top: bool) -> QRectF:
    """Cut a box for `text` from the top or the bottom of `room`, and return it."""
    lines = min(len(wrap_lines(text, size, room.width())), _MAX_CAPTION_LINES)
    height = paragraph_height(lines, size)
    box = QRectF(
        room.left(), room.top() if from_top else room.bottom() - height, room.width(), height
    )
    room.adjust(0, height if from_top else 0, 0, 0 if from_top else -height)
    return box
