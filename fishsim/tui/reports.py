"""Reports that are written in the background. They outlive the play's screen, and quitting waits for them."""

from pathlib import Path
from typing import Any

from textual.app import App

from fishsim.play import Play
from fishsim.tui.jobs import Jobs


def _write(play: Play, path: Path) -> None:
    from fishsim.reporting.build import write_report

    write_report(play, path)


class Reports:
    def __init__(self, app: App[Any]) -> None:
        self._app, self._jobs = app, Jobs(app)
        self.unwritten: list[Path] = []
        self.news: list[str] = []
        """What became of each report, for the terminal to show once the screen has gone."""
        self._quitting = False

    def write(self, play: Play, path: Path) -> None:
        def ended(text: str, severity: Any = "error") -> None:
            self.unwritten.remove(path)
            self.news.append(text)
            self._app.notify(text, severity=severity, markup=False)
            if self._quitting and not self.unwritten:
                self._app.exit()

        self._quitting = False
        if path not in self.unwritten:
            self.unwritten.append(path)
        self._app.notify(f"Writing {path}… You can play on meanwhile.", markup=False)
        self._jobs.start(
            f"report {path}",
            lambda: _write(play, path),
            lambda _: ended(f"Wrote {path}.", "information"),
            ended,
        )

    def quit(self) -> None:
        """Quit once the reports are written, or at once if this is the second request."""
        if self._quitting or not self.unwritten:
            self._app.exit()
        else:
            self._quitting = True
            self._app.notify(
                "Finishing the report, then quitting. Press q again to quit without it.", timeout=600
            )
