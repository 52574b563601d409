"""A program in a real pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios
import time


class Terminal:
    def __init__(self, command, size=(120, 40), **environment):
        self._main, child = pty.openpty()
        fcntl.ioctl(child, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
        settings = {"TERM": "xterm-256color", "COLUMNS": str(size[0]), "LINES": str(size[1])}
        self.process = subprocess.Popen(
            command, stdin=child, stdout=child, stderr=child, start_new_session=True,
            env=os.environ | settings | environment,
        )  # fmt: skip
        os.close(child)
        self.output = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.close()

    def close(self):
        """Take the terminal away. It controls no session, so no hang-up is sent."""
        if self._main is not None:
            os.close(self._main)
            self._main = None

    def send(self, keys):
        self.output = b""
        os.write(self._main, keys.encode())

    def read(self, seconds):
        """Whether anything was written within that time."""
        try:
            if select.select([self._main], [], [], seconds)[0]:
                self.output += os.read(self._main, 1 << 20)
                return True
        except OSError:  # The program has ended.
            time.sleep(seconds)
        return False

    def text(self):
        return re.sub(r"\x1b\[[0-9;?<>=$ ]*[A-Za-z]", "", self.output.decode(errors="ignore"))

    def sees(self, words, seconds=60):
        deadline = time.monotonic() + seconds
        while words not in self.text():
            assert time.monotonic() < deadline, f"{words} not in:\n{self.text()}"
            self.read(0.05)
        return True

    def exit_status(self):
        deadline = time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            self.read(0.05)
        return self.process.poll()
