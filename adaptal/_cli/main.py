"""The `adaptal` command. Subcommands import the library only when they run, so help is instant."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from .._version import __version__
from . import ampl, check, compare, listing, opf, periods, pf, report, secure, solve, sweep

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"adaptal: error: {message} (see '{self.prog} --help')\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="adaptal",
        description="Augmented Lagrangian solvers for smooth constrained optimization.",
        epilog="Exit status: 0 solved or completed, 1 not solved, 2 bad input. "
        f"As a solver for AMPL and Pyomo: {ampl.USAGE}",
    )
    parser.add_argument("-v", "--version", action="version", version=f"adaptal {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, command in (
        ("solve", solve),
        ("opf", opf),
        ("pf", pf),
        ("sweep", sweep),
        ("periods", periods),
        ("secure", secure),
        ("compare", compare),
        ("report", report),
        ("list", listing),
        ("check", check),
    ):
        # Without abbreviations, a new flag cannot break a script that works.
        subparser = commands.add_parser(
            name, help=command.SUMMARY, description=command.SUMMARY, allow_abbrev=False
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def program() -> int:
    """`main` for a process of its own, whose garbage need not be sought on the way out."""
    if ampl.FLAG in sys.argv or sys.argv[1:2] in (["solve"], ["opf"], ["pf"]):
        gc.set_threshold(200_000)  # In one solve most objects come from imports, and stay.
    try:
        return main()
    finally:
        gc.freeze()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Legacy code pages lack μ and ∇.
    parser = _parser()
    words = sys.argv[1:] if argv is None else argv
    arguments = ampl.parse(words) if ampl.FLAG in words else parser.parse_args(words)
    if "run" not in arguments:
        parser.print_help(sys.stderr)
        return _BAD_INPUT
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            status = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # As after `| head`. Python flushes once more on exit, which must go somewhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except (ValueError, OSError, ImportError) as error:
        _say("error", error)
        return _BAD_INPUT
    except KeyboardInterrupt as interrupt:
        print("adaptal: interrupted.", *interrupt.args, file=sys.stderr)
        return _INTERRUPTED
    return status


def _say(kind: str, message: object) -> None:
    print(f"adaptal: {kind}:", *str(message).split(), file=sys.stderr)
