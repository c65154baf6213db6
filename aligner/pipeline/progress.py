"""The progress bar."""

from typing import Any


class ProgressBar:
    """Appears at its first update, so a short run neither shows it nor pays for importing rich."""

    def __init__(self) -> None:
        self.bar: Any = None

    def update(self, reads: int, done: int, total: int | None) -> None:
        if self.bar is None:
            from rich import console, progress

            self.bar = progress.Progress(
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TextColumn("{task.fields[reads]:,} reads"),
                progress.TimeElapsedColumn(),
                progress.TimeRemainingColumn(),
                console=console.Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self.task = self.bar.add_task("", total=total, reads=reads)
            self.bar.start()
        self.bar.update(self.task, completed=done, reads=reads, refresh=True)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.stop()
