import threading

import pytest

from malaria_desktop.gui.state.file_task import FileTask
from malaria_desktop.numerics.progress import Cancelled


def test_the_work_runs_on_another_thread_and_finishes_on_this_one(qapp, qtbot):
    task, finished_on = FileTask(qapp, lambda _: threading.get_ident()), []
    task.finished.connect(lambda: finished_on.append(threading.get_ident()))
    qtbot.waitUntil(lambda: bool(finished_on))
    assert finished_on == [threading.get_ident()] != [task.result()]


def test_a_task_reports_progress_until_it_is_cancelled(qapp, qtbot):
    resume = threading.Event()

    def work(report):
        report(0.25)
        resume.wait(20)
        report(0.5)

    task = FileTask(qapp, work)
    with qtbot.waitSignal(task.progressed, check_params_cb=lambda done: done == 0.25):
        pass
    task.cancel()
    resume.set()
    assert task.wait(20)
    with pytest.raises(Cancelled):
        task.result()
