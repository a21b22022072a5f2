"""Describe what the package offers to programs, as plain data, through its public doors alone.

record.py stores these descriptions at a release, and the tests hold today's to them.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import re
from unittest import mock

from tfot_ros import convert, core
from tfot_ros.cli.main import main

VERBS = ("track", "simulate", "score", "compare", "demo")


def broken_promises(released, today, where=""):
    """What was removed or changed. New keys and list items, and wider limits, break nothing."""
    if isinstance(released, dict) and isinstance(today, dict):
        return [
            problem
            for key, value in released.items()
            for problem in (
                broken_promises(value, today[key], f"{where}/{key}")
                if key in today
                else [f"{where}/{key} is gone"]
            )
        ]
    if isinstance(released, list) and isinstance(today, list):
        return [f"{where} has lost {item!r}" for item in released if item not in today]
    if where.endswith("/least"):
        is_kept = today <= released
    elif where.endswith("/most"):
        is_kept = today >= released
    else:
        is_kept = today == released
    return [] if is_kept else [f"{where} was {released!r}, and is {today!r}"]


def tfot(*arguments):
    """Run the command, which must succeed; return its standard output."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([str(argument) for argument in arguments]) == 0
    return printed.getvalue()


def python():
    """The exported classes, and what a tracker returns after a clean run and two bad scans."""
    tracker = core.Tracker()
    for time in range(12):
        tracks = tracker.update(time, [[2.0 * time, 5.0], [float("nan"), 0.0]])
    tracker.update(11, [[22.0, 5.0]])
    tracker.update(2.5, [[5.0, 5.0]])
    (track,), status = tracks, tracker.status()
    returned = {
        "Tracker": tracker,
        "Track": track,
        "Trajectory": track.trajectory,
        "status()": status,
        "status().sensors": status.sensors[""],
    }
    boxed_track, history = _with_boxes()
    returned |= {"Track with a box": boxed_track, "history": history}
    return {
        "classes": {name: _class(getattr(core, name)) for name in core.__all__},
        "convert": {name: _signature(getattr(convert, name)) for name in convert.__all__},
        "history's methods": {
            name: _signature(method) | {"gives": _kind(method([0.2, 0.5, 0.7]))}
            for name, method in inspect.getmembers(history, inspect.ismethod)
            if not name.startswith("_")
        },
        "values": {name: _attributes(value) for name, value in returned.items()},
        "causes of drops": sorted(status.dropped),
    }


def _with_boxes():
    """A track and its history, from detections that tell all they can."""
    smoother = core.Smoother()
    traits = {"sizes": [[4.0, 2.0]], "yaws": [0.1], "scores": [0.9], "classes": ["car"]}
    for scan in range(12):
        tracks = smoother.update(scan / 10, [[0.2 * scan, 5.0]], **traits)
    return tracks[0], smoother.histories()[0]


def _class(cls):
    public = {name: value for name, value in inspect.getmembers(cls) if not name.startswith("_")}
    methods = {name: value for name, value in public.items() if inspect.isroutine(value)}
    described = {
        "constructor": _signature(cls),
        "methods": {name: _signature(method) for name, method in methods.items()},
        "attributes": sorted(public.keys() - methods.keys()),
    }
    if dataclasses.is_dataclass(cls):
        described["is frozen"] = cls.__dataclass_params__.frozen
    return described


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    parameters = [p for p in parameters if p.name != "self" and not p.name.startswith("_")]
    positional = [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    return {
        "positions": dict(enumerate(positional)),
        "required": ", ".join(p.name for p in parameters if p.default is p.empty),
        "defaults": {p.name: repr(p.default) for p in parameters if p.default is not p.empty},
    }


def _attributes(instance):
    values = {name: getattr(instance, name) for name in dir(instance) if not name.startswith("_")}
    return {name: _kind(value) for name, value in values.items() if not callable(value)}


def _kind(value):
    for kind in (bool, int, float, str, tuple, list, dict, core.Trajectory):
        if isinstance(value, kind):
            return kind.__name__
    return f"array {value.shape}" if hasattr(value, "shape") else type(value).__name__


def commands():
    return {"tfot": _arguments(_parser())} | {verb: _arguments(_parser(verb)) for verb in VERBS}


def _parser(*verb):
    """The parser that prints ``tfot [VERB] --help``."""
    spy = mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True)
    with spy as print_help, contextlib.suppress(SystemExit):
        main([*verb, "--help"])
    return print_help.call_args.args[0]


def _arguments(parser):
    actions = parser._actions
    positional = [action.dest for action in actions if not action.option_strings]
    return {
        "positions": dict(enumerate(positional)),
        "required": ", ".join(action.dest for action in actions if action.required),
        "options": {flag: _option(action) for action in actions for flag in action.option_strings},
    }


def _option(action):
    described = {"takes a value": action.nargs != 0}
    if shown := re.search(r"\(default: ([^ )]+)\)", action.help or ""):
        described["default"] = shown[1]
    elif action.default not in (None, argparse.SUPPRESS):
        described["default"] = str(action.default)
    if "|" in (action.metavar or ""):
        described["choices"] = action.metavar.split("|")
    return described
