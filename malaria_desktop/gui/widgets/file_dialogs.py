"""Dialogs that ask for a file, without blocking the event loop."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QFileInfo, QStandardPaths, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication, QFileDialog, QToolButton, QWidget

from malaria_desktop.files.preferences import Preferences
from malaria_desktop.gui.widgets.icons import icon
from malaria_desktop.model.language import tr

_SHARE_OF_WINDOW = 0.75  # A dialog's width and height, relative to the window's.
_SIDEBAR_WIDTH = 8  # In line heights.
# By the object names of the buttons in Qt's own file dialog.
_ARROW_ICONS = {"backButton": "left", "forwardButton": "right", "toParentButton": "up"}


class FileDialogs:
    """A maker of a window's Open and Save dialogs, which start in the folder that was used last.

    Its methods return at once. `then` is called with the path if the user chooses a file, and
    `kind` is the name of the file type.
    """

    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        self._window = window
        self._preferences = preferences

    def ask_save(self, title: str, kind: str, name: str, then: Callable[[Path], object]) -> None:
        """Ask where to save a file. `name` is suggested, and its suffix is the default."""
        suffix = Path(name).suffix
        dialog = self._make_dialog(title, f"{kind} (*{suffix})", then)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        dialog.selectFile(name)
        dialog.open()

    def ask_open(
        self, title: str, kind: str, suffixes: Sequence[str], then: Callable[[Path], object]
    ) -> None:
        """Ask for an existing file, listing at first only those with one of `suffixes`."""
        name_filters = f"{kind} (*{' *'.join(suffixes)});;{tr('All files')} (*)"
        dialog = self._make_dialog(title, name_filters, then)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.open()

    def _make_dialog(
        self, title: str, name_filters: str, then: Callable[[Path], object]
    ) -> QFileDialog:
        def on_file_selected(name: str) -> None:
            self._preferences.folder = str(Path(name).parent)
            then(Path(name))

        dialog = QFileDialog(self._window, title, self._starting_folder(), name_filters)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
        dialog.setViewMode(QFileDialog.ViewMode.List)
        dialog.resize(self._window.size() * _SHARE_OF_WINDOW)
        _match_theme(dialog)
        dialog.fileSelected.connect(on_file_selected)
        return dialog

    def _starting_folder(self) -> str:
        location = QStandardPaths.StandardLocation.DocumentsLocation
        for folder in (self._preferences.folder, QStandardPaths.writableLocation(location)):
            if QFileInfo(folder).isDir():
                return folder
        return str(Path.home())


def _match_theme(dialog: QFileDialog) -> None:
    """Restyle the dialog that Qt draws itself where the platform has no native one."""
    # Its arrows are black whatever the theme.
    colour = QApplication.palette().color(QPalette.ColorRole.WindowText).name()
    for object_name, icon_name in _ARROW_ICONS.items():
        if button := dialog.findChild(QToolButton, object_name):
            button.setIcon(icon(icon_name, colour))
    # Its list of places is too narrow for their names at our text size.
    if sidebar := dialog.findChild(QWidget, "sidebar"):
        sidebar.setMinimumWidth(_SIDEBAR_WIDTH * dialog.fontMetrics().height())
