"""The state of the model editor, which keeps its form and the window's scene in step."""

from dataclasses import dataclass, field, replace

from PySide6.QtCore import QObject, Signal

from malaria_desktop.files.catalogue import is_built_in
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.model_form.form import Form, declared_names, form_of, written_values
from malaria_desktop.files.model_form.writer import Draft, draft_of
from malaria_desktop.gui.dialogs.model_editor.carry_over import with_new_version
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.integrate.derived import series_names

_NEW_IDENTIFIER = "my-model"


@dataclass(frozen=True)
class Work:
    """A form, and the model file that it edits."""

    form: Form
    original: Model | None
    """None for a new model."""
    identifier: str
    origin: object = field(default_factory=object)
    """Shared by all the versions of one model."""


class Session(QObject):
    """The model that is being edited. Its edits go to the store, and the store's come back.

    Every version is made afresh from the original, so a slip that is mended loses nothing.
    """

    work_replaced = Signal(bool)
    """The form was filled from the scene. The argument is whether it is about another model."""
    values_changed = Signal()
    """The form has followed a slider."""
    leaving = Signal()
    """The work is about to be replaced by another model's."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self.work = Work(Form(), None, _NEW_IDENTIFIER)
        self.draft: Draft | None = None
        """The last version that worked. None if a new model has had none yet."""
        self.error: InputError | None = None
        """What is wrong with the form."""
        self.lost: list[str] = []
        """What the versions so far could not keep of the scene."""
        self._active = False
        self._shown: Model | None = None
        self._values: dict[str, str] = {}
        self._versions: dict[Model, tuple[Work, Draft]] = {}
        self._safe_texts: set[str] = set()
        store.scene_changed.connect(self._follow_scene)
        store.drag_ended.connect(self._follow_scene)

    @property
    def unsaved(self) -> bool:
        """Whether the last version that worked is in no file."""
        return self.draft is not None and self.draft.model.text not in self._safe_texts

    def mark_saved(self, text: str) -> None:
        self._safe_texts.add(text)

    def set_active(self, active: bool) -> None:
        """Start or stop following the sliders, which a hidden editor need not do."""
        self._active = active
        self._follow_scene()

    def start_new(self) -> None:
        """Begin an empty form. The window keeps its model until the form describes one."""
        self.leaving.emit()
        self._shown = self._store.scenario.model
        self.work = Work(Form(name=tr("My model")), None, _NEW_IDENTIFIER)
        self._begin(None, is_other=True)

    def start_copy(self) -> None:
        """Edit the scene's model, unless that is being edited already."""
        model = self._store.scenario.model
        if not (self.draft and self._shown is model):
            self._take(model)
        self._follow_values()

    def take_over(self, other: "Session") -> None:
        """Continue the work of another window's session, on the same scene."""
        self.work, self.draft, self.error = other.work, other.draft, other.error
        self._shown, self._values = other._shown, other._values
        self._versions, self._safe_texts = other._versions, other._safe_texts
        self.work_replaced.emit(True)

    def set_form(self, form: Form) -> None:
        """Take what the user has entered. The window follows at the next `apply`."""
        self.work = replace(self.work, form=form)

    def apply(self) -> None:
        """Show the form's model in the window, or else set `error`."""
        work = self.work
        try:
            draft = draft_of(work.form, work.original, work.identifier)
        except InputError as error:
            self.error = error
        else:
            self._show(draft)

    def apply_file(self, text: str) -> None:
        """Show the model that a file's text describes, and fill the form. Raises InputError."""
        original = self.work.original
        is_original = original is not None and text == original.text
        model = original if original and is_original else parse_model(text, self.work.identifier)
        self.work = replace(self.work, form=form_of(model), original=model)
        self._show(Draft(model))

    def file_text(self) -> str:
        """The file of the form with the sliders' values, or else of the last good version."""
        work = self.work
        try:
            return draft_of(work.form, work.original, work.identifier).model.text
        except InputError:
            return self.draft.model.text if self.draft else ""

    def _show(self, draft: Draft) -> None:
        store = self._store
        model = draft.model
        if self.draft:
            scene, lost = with_new_version(store.scene, model)
        else:
            scene, lost = store.scene.with_model(model, series_names(model)), []
        self.draft = draft
        self.error = None
        self._versions[model] = (self.work, draft)
        self._shown = model
        self._values = written_values(scene.scenario)
        if scene != store.scene:
            self.lost += [text for text in lost if text not in self.lost]
            store.load(scene)

    def _follow_scene(self) -> None:
        if self._store.dragging:
            return
        model = self._store.scenario.model
        if model is not self._shown and (self._active or self.unsaved or self.error):
            self._take(model)
        if self._active:
            self._follow_values()

    def _take(self, model: Model) -> None:
        """Fill the form from a model that was chosen, opened, or brought back by undo."""
        if model in self._versions:
            work, draft = self._versions[model]
        else:
            identifier = f"my-{model.id}" if is_built_in(model) else model.id
            work, draft = Work(form_of(model), model, identifier), Draft(model)
            self._versions[model] = (work, draft)
            self.mark_saved(model.text)
        is_other = work.origin is not self.work.origin
        # The saved or built-in version may have been chosen from a list, and not reached by undo.
        if is_other or model.text in self._safe_texts:
            self.leaving.emit()
        self._shown = model
        self.work = work
        self._begin(draft, is_other)

    def _begin(self, draft: Draft | None, is_other: bool) -> None:
        self.draft = draft
        self.error = None
        self.lost = []
        if draft:
            self._values = written_values(Scenario.of(draft.model))
        self.work_replaced.emit(is_other)

    def _follow_values(self) -> None:
        """Write the values that the user has set in the window into the form."""
        if not self.draft:
            return
        scenario = self._store.scenario
        values = written_values(scenario)
        changed = {name: text for name, text in values.items() if text != self._values.get(name)}
        form = self.work.form
        if not changed and scenario.until == (form.until or scenario.model.until):
            return
        self._values = values
        form = form.with_values(changed, declared_names(self.work.original))
        self.set_form(
            replace(form, values=values if changed else form.values, until=scenario.until)
        )
        self.values_changed.emit()
