"""Asking for a file, without stopping the event loop, in the folder that was used last."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QFileInfo, QStandardPaths, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication, QFileDialog, QToolButton, QWidget

from malaria_desktop.files.preferences import Preferences
from malaria_desktop.gui.widgets.icons import icon
from malaria_desktop.model.language import tr


class FileDialogs:
    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        self._window, self._preferences = window, preferences

    def ask_save(self, title: str, kind: str, name: str, then: Callable[[Path], object]) -> None:
        suffix = Path(name).suffix
        dialog = self._dialog(title, f"{kind} (*{suffix})", then)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        dialog.selectFile(name)
        dialog.open()

    def ask_open(
        self, title: str, kind: str, suffixes: Sequence[str], then: Callable[[Path], object]
    ) -> None:
        dialog = self._dialog(
            title, f"{kind} (*{' *'.join(suffixes)});;{tr('All files')} (*)", then
        )
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.open()

    def _dialog(self, title: str, kinds: str, then: Callable[[Path], object]) -> QFileDialog:
        def chosen(name: str) -> None:
            self._preferences.folder = str(Path(name).parent)
            then(Path(name))

        documents = QStandardPaths.writableLocation(
            QStandardPaths.StandardLocation.DocumentsLocation
        )
        folder = next(
            (each for each in (self._preferences.folder, documents) if QFileInfo(each).isDir()),
            str(Path.home()),
        )
        dialog = QFileDialog(self._window, title, folder, kinds)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
        dialog.setViewMode(QFileDialog.ViewMode.List)
        dialog.resize(self._window.size() * 0.75)
        # Where Qt draws the dialog itself, its arrows are black whatever the theme.
        ink = QApplication.palette().color(QPalette.ColorRole.WindowText).name()
        for name, picture in (
            ("backButton", "left"),
            ("forwardButton", "right"),
            ("toParentButton", "up"),
        ):
            if button := dialog.findChild(QToolButton, name):
                button.setIcon(icon(picture, ink))
        # And its list of places is too narrow for their names in our type size.
        if places := dialog.findChild(QWidget, "sidebar"):
            places.setMinimumWidth(8 * dialog.fontMetrics().height())
        dialog.fileSelected.connect(chosen)
        return dialog
