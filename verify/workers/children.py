"""A child process that cannot outlive us, however we end."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

# Nothing is ever written to its input, so the read returns only when our end of the pipe is gone.
_GUARD = 'read nothing; kill -s KILL -- "-$0"'


class Child(subprocess.Popen[bytes]):
    """Leaving its `with` block ends the process and all that it started, even if it has finished.

    It has a session of its own, so Ctrl-C reaches only us. If we are killed, a guard ends it.
    """

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        super().__init__(command, start_new_session=True, **options)
        self._guard: subprocess.Popen[bytes] | None = None
        if sys.platform != "win32":
            try:
                self._guard = subprocess.Popen(
                    ["/bin/sh", "-c", _GUARD, str(self.pid)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        """Ends the process and all that it started, and waits for it."""
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(self.pid)], capture_output=True)
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)
        if self._guard:
            self._guard.kill()
            self._guard.communicate()
        self.wait()
        with suppress(OSError):  # What is left in the buffer has no reader.
            super().__exit__(None, None, None)

    def __exit__(self, *_: object) -> None:
        self.close()
