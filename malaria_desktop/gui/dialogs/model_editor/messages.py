"""The box under the editor that says what is wrong, what was lost and what was assumed."""

import html
from collections.abc import Callable, Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QTextBrowser

from malaria_desktop.files.model_form.writer import Draft
from malaria_desktop.gui.dialogs.model_editor.session import Session
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import set_style_property
from malaria_desktop.gui.widgets.text_dragging import prevent_text_dragging
from malaria_desktop.model.errors import InputError, LineNumber
from malaria_desktop.model.language import tr

# The height is fixed, so that the plots do not jump as messages come and go.
_VISIBLE_LINES = 3
_MARGIN_PIXELS = 3
_MAX_ERROR_CHARACTERS = 400


class Messages(QTextBrowser):
    """A few lines of read-only text, which scroll if there is more to say."""

    line_chosen = Signal(int)
    """The user has clicked the number of the line that has a mistake."""

    def __init__(self, store: Store, unfinished_lines: Callable[[], str]) -> None:
        super().__init__(openLinks=False)
        prevent_text_dragging(self)
        self._store = store
        self._unfinished_lines = unfinished_lines
        self._html = ""
        self.setObjectName("messages")
        self.setAccessibleName(tr("Messages about the model"))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.document().setDocumentMargin(_MARGIN_PIXELS)
        self.anchorClicked.connect(lambda url: self.line_chosen.emit(int(url.fragment())))

    def sizeHint(self) -> QSize:
        lines = _VISIBLE_LINES * (self.fontMetrics().lineSpacing() + 1)
        return QSize(0, lines + 2 * _MARGIN_PIXELS)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def describe(self, session: Session, in_file: bool, file_error: InputError | None) -> None:
        """Say how the session stands, on the page of the full file or else on that of the form."""
        draft = session.draft
        error = file_error if in_file else session.error
        if not in_file and not session.work.form.lines.strip():
            restore = tr("Undo (Ctrl+Z) brings back the lines that you had not finished.")
            can_restore = draft is None and self._unfinished_lines()
            self._show_notes([restore] if can_restore else [], _instructions())
        elif error:
            kept = tr("The window shows the last model that worked.")
            self._show_error(error, kept if draft else "")
        elif draft:
            important = [*map(str, draft.warnings), *session.lost]
            if session.error:
                important.append(tr("This is the last model that worked, without your last lines."))
            elif not (draft.model.infected or in_file):
                important.append(tr("Tick the infected states, to get R0."))
            self._show_notes(important, _notes(session, draft))
        else:
            self._show_notes([], [tr("The window follows as you type.")])

    def _show_error(self, error: InputError, remark: str) -> None:
        """Say what is wrong, with a link to its line, and then `remark`."""
        places = (place for place in error.places if not isinstance(place, LineNumber))
        reason = str(InputError(error.message, *places))[:_MAX_ERROR_CHARACTERS]
        appearance = self._store.appearance
        colour = appearance.readable(appearance.hue("red"))
        place = tr("Line {line}").format(line=error.line) if error.line else tr("Not yet a model")
        if error.line:
            place = f'<a href="#{error.line}" style="color: {colour}">{html.escape(place)}</a>'
        text = tr("{place}: {reason}").format(place=f"<b>{place}</b>", reason=html.escape(reason))
        self._show(f'<span style="color: {colour}">{text}</span> {html.escape(remark)}', True)

    def _show_notes(self, important: Sequence[str], notes: Sequence[str]) -> None:
        """Show sentences as one paragraph, with the `important` ones first and in bold."""
        parts = [*(f"<b>{html.escape(text)}</b>" for text in important), *map(html.escape, notes)]
        self._show(" ".join(parts), False)

    def _show(self, text: str, is_error: bool) -> None:
        set_style_property(self, "problem", is_error)
        if text != self._html:
            self._html = text
            self.setHtml(f"<div>{text}</div>")


def _instructions() -> list[str]:
    return [
        tr("Type one equation on each line, with * between factors."),
        tr("The window shows your model as soon as it works, with a slider for each new name."),
        tr("You can also write N = S + I + R, beta = 0.3, I(0) = 10, and a comment after #."),
    ]


def _notes(session: Session, draft: Draft) -> list[str]:
    notes = [*draft.assumptions, *draft.model.inferred]
    # A guess is no longer news once the sliders have been used.
    if draft.guesses and not session.work.form.values:
        notes.append(draft.guesses)
    if draft.model is session.work.original and not (session.unsaved or session.error):
        first = tr("The window follows as you type. The original is not changed.")
        return [first, *map(str, notes)]
    return list(map(str, notes)) or [tr("The model works, and the window shows it.")]
