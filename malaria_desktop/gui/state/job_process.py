"""The window's end of the worker process.

Long jobs run in another process, where they cannot take the interpreter lock from a drag.
"""

from PySide6.QtCore import QObject, QProcess, QProcessEnvironment, QTimer, Signal

from malaria_desktop.jobs.launch import WORKER_FLAG, own_command
from malaria_desktop.jobs.protocol import Job, Reply, Request, pack, unpack
from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.language import current_language
from malaria_desktop.model.messages import Message

# A process that has not begun the newest job in this time is stuck in an older one, and is
# restarted.
_STUCK_MILLISECONDS = 2500
# A new process that has not replied in this time never will. Starting from a USB stick, or under a
# virus scanner, can be very slow.
_START_MILLISECONDS = 60_000
# The longest wait for a killed process to end.
_KILL_TIMEOUT_MILLISECONDS = 2000


class JobProcess(QObject):
    """A handle on the worker process, which sends it jobs and emits its replies.

    The process runs one job at a time, and a newer job supersedes an older one.
    """

    replied = Signal(object, object)
    """A Job and a Reply to it. The job may be an older one, whose answer is better than none."""
    changed = Signal()
    """`busy` or `done` may have changed."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.busy = False
        self.done = 0.0
        """The fraction done of the newest job."""
        self.process: QProcess | None = None
        # The jobs that may still get a reply, by request number.
        self._jobs: dict[int, Job[object]] = {}
        self._newest_number = 0
        self._buffer = bytearray()
        self._has_replied = False
        self._watchdog = QTimer(self, singleShot=True)
        self._watchdog.timeout.connect(self._on_timeout)

    def submit(self, job: Job[object] | None) -> None:
        """Start `job` in place of the running one. None only cancels the running one."""
        if job is None and not self.busy:
            return
        self._newest_number += 1
        if job is None:
            self._jobs = {}
        else:
            self._jobs[self._newest_number] = job
        self.busy = job is not None
        self.done = 0.0
        self._send_newest()
        self.changed.emit()

    def start(self) -> QProcess:
        """Start the process unless it is already running, and return it."""
        if self.process is not None:
            return self.process
        # A failure to start may clear self.process at once, so the local is what is returned.
        process = QProcess(self)
        self.process = process
        environment = QProcessEnvironment.systemEnvironment()
        environment.insert(WORKER_FLAG, "1")
        process.setProcessEnvironment(environment)
        process.setStandardErrorFile(QProcess.nullDevice())
        process.readyReadStandardOutput.connect(self._receive)
        process.errorOccurred.connect(self._on_process_lost)
        process.finished.connect(self._on_process_lost)
        program, *arguments = own_command()
        process.start(program, arguments)
        return process

    def close(self) -> None:
        """Kill the process. The next job starts a new one."""
        self._watchdog.stop()
        process = self.process
        self.process = None
        self._has_replied = False
        self._buffer.clear()
        if process:
            process.blockSignals(True)
            process.kill()
            process.waitForFinished(_KILL_TIMEOUT_MILLISECONDS)
            process.deleteLater()

    def _send_newest(self) -> None:
        process = self.start()
        job = self._jobs.get(self._newest_number)
        request = Request(self._newest_number, job, current_language().code)
        process.write(pack(request))
        if not self._watchdog.isActive():
            self._watchdog.start(_STUCK_MILLISECONDS if self._has_replied else _START_MILLISECONDS)

    def _on_timeout(self) -> None:
        if not self._has_replied:
            # Another process would do no better, so the user is told.
            self._on_process_lost()
            return
        self.close()
        if self.busy:
            self._send_newest()

    def _receive(self) -> None:
        if self.process is None:
            return
        self._buffer += self.process.readAllStandardOutput().data()
        for reply in unpack(self._buffer, Reply):
            self._handle_reply(reply)
        self.changed.emit()

    def _handle_reply(self, reply: Reply[object]) -> None:
        self._has_replied = True
        if reply.number == self._newest_number:
            self._watchdog.stop()
            self.busy = self.busy and not reply.final
            self.done = reply.done
        elif reply.done == 0 or not self._watchdog.isActive():
            # An older job is running. One that has only just begun gets the full time limit.
            self._watchdog.start(_STUCK_MILLISECONDS)
        self._jobs = {number: job for number, job in self._jobs.items() if number >= reply.number}
        if reply.number in self._jobs and (reply.final or reply.answer is not None):
            self.replied.emit(self._jobs[reply.number], reply)

    def _on_process_lost(self) -> None:
        self.close()
        was_busy = self.busy
        self.busy = False
        if was_busy:
            message = Message(
                "the process that does the long work has stopped. Change any value to try again."
            )
            number = self._newest_number
            error = ComputationError(message)
            self.replied.emit(self._jobs[number], Reply(number, 1.0, final=True, error=error))
        self.changed.emit()
