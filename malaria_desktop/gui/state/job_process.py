"""The window's end of the worker process, where long work cannot take the interpreter lock from a drag."""

from PySide6.QtCore import QObject, QProcess, QProcessEnvironment, QTimer, Signal

from malaria_desktop.jobs.launch import WORKER_FLAG, own_command
from malaria_desktop.jobs.protocol import Job, Reply, Request, pack, unpack
from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.messages import Message

# A process that has not turned to the newest job in this time is stuck in an older one, and is replaced.
_STUCK_MILLISECONDS = 2500


class JobProcess(QObject):
    """It works on one job at a time, and the newest wins."""

    replied = Signal(object, object)
    """A Job and a Reply to it. The job may be an older one, whose answer is better than none."""
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.busy = False
        self.done = 0.0
        self.process: QProcess | None = None
        self._jobs: dict[int, Job[object]] = {}
        self._number = 0
        self._buffer = bytearray()
        self._awake = False
        self._watchdog = QTimer(self, singleShot=True, interval=_STUCK_MILLISECONDS)
        self._watchdog.timeout.connect(self._replace)

    def submit(self, job: Job[object] | None) -> None:
        """None only cancels."""
        if job is None and not self.busy:
            return
        self._number += 1
        self._jobs = self._jobs | {self._number: job} if job else {}
        self.busy, self.done = job is not None, 0.0
        self._send()
        self.changed.emit()

    def start(self) -> QProcess:
        if self.process is None:
            self.process = QProcess(self)
            environment = QProcessEnvironment.systemEnvironment()
            environment.insert(WORKER_FLAG, "1")
            self.process.setProcessEnvironment(environment)
            self.process.setStandardErrorFile(QProcess.nullDevice())
            self.process.readyReadStandardOutput.connect(self._receive)
            self.process.errorOccurred.connect(self._lost)
            self.process.finished.connect(self._lost)
            program, *arguments = own_command()
            process = self.process
            process.start(program, arguments)
            return process
        return self.process

    def close(self) -> None:
        self._watchdog.stop()
        process, self.process, self._awake = self.process, None, False
        self._buffer.clear()
        if process:
            process.blockSignals(True)
            process.kill()
            process.waitForFinished(2000)
            process.deleteLater()

    def _send(self) -> None:
        self.start().write(pack(Request(self._number, self._jobs.get(self._number))))
        # Starting from a slow USB stick may take any time.
        if self._awake and not self._watchdog.isActive():
            self._watchdog.start()

    def _replace(self) -> None:
        self.close()
        if self.busy:
            self._send()

    def _receive(self) -> None:
        if self.process is None:
            return
        self._buffer += self.process.readAllStandardOutput().data()
        for reply in unpack(self._buffer, Reply):
            self._awake = True
            if reply.number == self._number:
                self._watchdog.stop()
                self.busy, self.done = self.busy and not reply.final, reply.done
            elif reply.done == 0 or not self._watchdog.isActive():
                self._watchdog.start()
            self._jobs = {
                number: job for number, job in self._jobs.items() if number >= reply.number
            }
            if reply.number in self._jobs and (reply.final or reply.answer is not None):
                self.replied.emit(self._jobs[reply.number], reply)
        self.changed.emit()

    def _lost(self) -> None:
        self.close()
        was_busy, self.busy = self.busy, False
        if was_busy:
            error = ComputationError(
                Message(
                    "the process that does the long work has stopped. Change any value to try again."
                )
            )
            self.replied.emit(
                self._jobs[self._number], Reply(self._number, 1.0, final=True, error=error)
            )
        self.changed.emit()
