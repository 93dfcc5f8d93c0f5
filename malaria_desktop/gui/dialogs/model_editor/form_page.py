"""The editor's form: the typed lines, the same lines typeset, and the infected states."""

from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from malaria_desktop.files.model_form.form import declared_names
from malaria_desktop.files.model_form.statements import read_lines
from malaria_desktop.gui.dialogs.model_editor.preview import Preview
from malaria_desktop.gui.dialogs.model_editor.session import Session
from malaria_desktop.gui.dialogs.model_editor.ticks import InfectedTicks
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.code_edit import MUTED, CodeEdit
from malaria_desktop.model.expression import NAME
from malaria_desktop.model.language import tr

_HUES = {
    r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?": "purple",  # Numbers.
    r"^[^=#]*(?==)": "blue",  # The left side.
    r"#.*": MUTED,
}
_EXAMPLE = "dS/dt = -beta*S*I/N\ndI/dt = beta*S*I/N - gamma*I\ndR/dt = gamma*I"
# The widths of the lines and of their preview, in proportion.
_WIDTHS = (5600, 4400)
_SPACING_PIXELS = 2


class FormPage(QWidget):
    """The widgets that edit a session's form, apart from the model's name."""

    typed = Signal()
    ticked = Signal()

    def __init__(self, store: Store, session: Session) -> None:
        super().__init__()
        self._session = session
        self.lines = CodeEdit(tr("The model's equations"), _HUES, store.appearance)
        self.lines.setPlaceholderText(tr("For example:\n{lines}").format(lines=_EXAMPLE))
        self.preview = Preview(store)
        self.ticks = InfectedTicks()
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        splitter.addWidget(self.lines)
        splitter.addWidget(self.preview)
        splitter.setSizes(list(_WIDTHS))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(_SPACING_PIXELS)
        column.addWidget(splitter, 1)
        column.addWidget(self.ticks)
        self.lines.textChanged.connect(self._take_lines)
        self.ticks.toggled.connect(self._take_tick)

    def refresh(self) -> None:
        """Typeset the lines that can be read, offer their states, and mark any mistake."""
        session = self._session
        work = session.work
        reading = read_lines(work.form.lines, declared_names(work.original))
        assumed = session.draft.assumed if session.draft and not session.error else ()
        quantities = work.original.quantities.values() if work.original else ()
        symbols = {each.name: each.symbol for each in quantities if each.symbol}
        is_unfinished = bool(reading.states and (reading.errors or session.error))
        kept = set(NAME.findall(work.form.lines)) | {*reading.states} if is_unfinished else set()
        self.preview.show_statements([*reading.statements, *assumed], symbols, kept)
        states = session.draft.model.states if session.draft else ()
        inferred = {state.name for state in states if state.infected} - work.form.uninfected
        self.ticks.show_states(reading.states, work.form.infected | inferred)
        for earlier, later in pairwise([self.lines, *self.ticks.boxes.values()]):
            QWidget.setTabOrder(earlier, later)
        self.lines.mark_line(session.error.line if session.error else None)

    def _take_lines(self) -> None:
        form = self._session.work.form
        if self.lines.toPlainText() != form.lines:
            self._session.set_form(replace(form, lines=self.lines.toPlainText()))
            self.typed.emit()

    def _take_tick(self, name: str, checked: bool) -> None:
        form = self._session.work.form
        if checked:
            form = replace(
                form, infected=form.infected | {name}, uninfected=form.uninfected - {name}
            )
        else:
            form = replace(
                form, infected=form.infected - {name}, uninfected=form.uninfected | {name}
            )
        self._session.set_form(form)
        self.ticked.emit()
