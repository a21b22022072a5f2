"""Pictures of runs and of comparisons. The plotting libraries are loaded only to draw one."""

from __future__ import annotations

from pathlib import Path

from tfot_ros.core.errors import InputError
from tfot_ros.plots.run import Run, Stretch, View, at_origin

__all__ = ["Run", "View", "at_origin", "check", "draw"]

SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".html", ".gif")


def check(path: Path) -> None:
    """Refuse what ``draw`` would refuse whatever the run, so that no one waits for it in vain."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot draw {path}: its name must end in {', '.join(SUFFIXES)}")


def draw(path: Path, run: Run, view: View | None = None) -> None:
    """Write a replay page (.html), a moving picture (.gif) or a still one."""
    check(path)
    stretch = Stretch(run, view or View())
    if path.suffix.lower() == ".html":
        from tfot_ros.plots import replay

        path.write_text(replay.page(stretch), encoding="utf-8", errors="replace")
    elif path.suffix.lower() == ".gif":
        from tfot_ros.plots import gif

        gif.write(path, stretch)
    else:
        from tfot_ros.plots import figures

        figures.overview(stretch).savefig(path, dpi="figure")
