"""Choose the verb, and turn errors into a sentence and an exit code."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import re
import signal
import sys
from collections.abc import Sequence

from tfot_ros.cli.options import note
from tfot_ros.core import kernels
from tfot_ros.core.declaration import unknown_name
from tfot_ros.core.errors import InputError

VERSION = "0.1.0"
"""colcon installs no metadata to read it from. A test holds it to package.xml's."""
VERBS = {
    "track": "Track the detections in a CSV file or a bag",
    "simulate": "Write a scenario's detections.csv, or a laser's bag, and truth.csv",
    "score": "Score tracks against the truth",
    "compare": "Run the trackers and the Bernoulli filters on the same simulated scans",
    "demo": "Run the simulator node and the tracker node, and draw the result",
}
BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="tfot",
        description="Tracks from detections.",
        formatter_class=argparse.RawDescriptionHelpFormatter,  # keeps the version's two lines
    )
    version = f"tfot {VERSION}\nkernels: {kernels.IN_USE}".replace("%", "%%")
    parser.add_argument("--version", action="version", version=version)
    verbs = parser.add_subparsers(dest="verb", required=True)
    chosen = parser
    for name, summary in VERBS.items():
        verb = verbs.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if arguments[:1] == [name]:  # the other verbs' imports are slow, or may be missing
            module, chosen = importlib.import_module(f"tfot_ros.cli.{name}"), verb
            module.add_arguments(verb)
    options, strangers = parser.parse_known_args(_with_negative_lists(arguments))
    if strangers:
        known = [word for word in chosen.format_help().split() if word.startswith("--")]
        stranger = next((word for word in strangers if word.startswith("-")), strangers[0])
        parser.exit(BAD_INPUT, f"tfot: {unknown_name(stranger.split('=')[0], known, 'option')}\n")
    if isinstance(sys.stdout, io.TextIOWrapper):  # as in our files, so that any class fits
        sys.stdout.reconfigure(encoding="utf-8")
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that all is tidied up
    try:
        module.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except KeyboardInterrupt:
        note("interrupted")
        return INTERRUPTED
    except ModuleNotFoundError as error:
        note(f"this needs the Python package {error.name}: pip install it in a virtual environment")
        return BAD_INPUT
    except OSError as error:
        note(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return BAD_INPUT
    except InputError as error:
        note(str(error))
        return BAD_INPUT
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _with_negative_lists(arguments: Sequence[str]) -> list[str]:
    """argparse would take a value such as -1,0,2 for an option, unless it is joined to its own."""
    joined: list[str] = []
    for word in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]+,", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
