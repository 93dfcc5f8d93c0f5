"""What docs/development/architecture.md promises, tried on a copy of the program."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import malaria_desktop
from malaria_desktop.files.catalogue import RESOURCES
from tests.support import SHORT_FILE

VIEW = """
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.views.view import View

class Peak(Panel):
    def static_marks(self):
        return [self.heading_mark((f"Peak {self.frame.result.run.states[0].max():.2f}",))]

class PeakFigure(Figure):
    def panel_factories(self, frame):
        return {"peak": Peak}

class PeakView(View):
    figure_type = PeakFigure
"""
USE = """
from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.app.application import prepare_application
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.model.scene import Scene

application, window = prepare_application(), MainWindow(Scene.of(built_in("vector")))
window.show()
models = window.toolbar.models
models.activated.emit(models.findText("Short"))
window.commands["view-peak"].trigger()
while window.status.busy:
    application.processEvents()
print(window.store.scenario.model.id, *window.view.figure.panels["peak"].marks[0].text)
window.close()
"""


def test_a_model_takes_one_file_and_a_view_one_file_and_one_line(tmp_path):
    package = shutil.copytree(Path(malaria_desktop.__file__).parent, tmp_path / "malaria_desktop")
    shutil.copytree(RESOURCES, package / "resources", dirs_exist_ok=True)
    (package / "resources/models/short.toml").write_text(SHORT_FILE)
    (package / "gui/views/peak.py").write_text(VIEW)
    registry, last = package / "gui/views/registry.py", '"data": tr("Data"),'
    registry.write_text(registry.read_text().replace(last, f'{last}\n"peak": tr("Peak"),'))
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    used = subprocess.run(
        [sys.executable, "-P", "-c", USE],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert used.stdout == "short Peak 0.33\n", used.stderr
