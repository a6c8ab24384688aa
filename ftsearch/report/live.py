"""A progress bar on standard error, for a terminal."""

import sys
import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Column

from ftsearch.terminal import printable

BAR_WIDTH = 20
REDRAW_SECONDS = 0.2


class LiveLine:
    """A bar and a text, redrawn in place. Clear it before printing anything else."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        self.on_terminal = sys.stderr.isatty() and console.is_interactive
        text = Column(no_wrap=True, overflow="ellipsis", ratio=1)
        self._bar = Progress(
            BarColumn(BAR_WIDTH),
            TextColumn("{task.description}", markup=False, table_column=text),
            console=console,
            transient=True,
            expand=True,
            # A search forks, which a thread of rich's would make unsafe.
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._bar.add_task("")
        self._due = 0.0

    def show(self, text: str, share_done: float) -> None:
        self._bar.update(self._task, description=printable(text), completed=100 * share_done)
        self._bar.start()
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + REDRAW_SECONDS
            self._bar.refresh()

    def clear(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
