"""Show a long run's progress on a terminal, and let an interrupt stop all its threads."""

import sys
import threading
import time
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 2.0  # Seconds before a bar appears.


class Watch:
    """Counts the work of all streams."""

    def __init__(self, unit: str) -> None:
        self.total = 0
        self._unit, self._done, self._closed = unit, 0, False
        self._lock = threading.Lock()
        self._bar: Progress | None = None
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._began = time.monotonic()

    def tick(self, amount: int) -> None:
        if self._closed:
            raise CancelledError
        if self._on_terminal:
            with self._lock:
                self._done += amount
                if not self._closed and time.monotonic() > self._began + _PATIENCE:
                    self._bar = self._bar or self._open_bar()
                    self._bar.update(self._bar.task_ids[0], completed=self._done, total=self.total)

    def close(self) -> None:
        """Take the bar away; any stream still running stops at its next tick."""
        with self._lock:
            self._closed = True
            if self._bar:
                self._bar.stop()

    def _open_bar(self) -> "Progress":
        from rich.console import Console
        from rich.progress import Progress

        bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
        bar.add_task(f"Simulating {self._unit}")
        bar.start()
        return bar
