"""Starting, waiting for and killing the processes that tests run."""

import contextlib
import os
import signal
import socket
import subprocess
import time


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def wait_until(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(0.05)


class Daemon:
    """A program that listens on a loopback port, and keeps that port when it is restarted."""

    stop_signal = signal.SIGTERM

    def __init__(self, log_path):
        self.port = free_port()
        self.log_path = log_path
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.kill()

    def launch(self, **options):
        """Return the program's Popen, made with these options."""
        raise NotImplementedError

    def ready(self):
        raise NotImplementedError

    @property
    def log(self):
        """All that it has written to standard output and standard error."""
        return self.log_path.read_text(errors="replace")

    def start(self):
        with self.log_path.open("ab") as log:
            self.process = self.launch(stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            wait_until(lambda: self.process.poll() is not None or self.ready(), "a server")
        except BaseException:
            self.kill()
            raise
        if self.process.poll() is not None:
            raise RuntimeError(f"{self.process.args} did not start:\n{self.log}")
        return self

    def stop(self):
        """Ask it to end, and return its exit status."""
        self.process.send_signal(self.stop_signal)
        return self.process.wait(timeout=90)

    def kill(self):
        """kill -9 it and its children, as a crash would."""
        if self.process is None or self.process.poll() is not None:
            return
        # Frozen first, so that it starts no child between the listing and the kill.
        self.process.send_signal(signal.SIGSTOP)
        children = subprocess.run(["pgrep", "-P", str(self.process.pid)], capture_output=True)
        for child in children.stdout.split():
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(child), signal.SIGKILL)
        self.process.kill()
        self.process.wait()

    def restart(self):
        """Start it again; if it still runs, kill -9 it first."""
        self.kill()
        return self.start()
