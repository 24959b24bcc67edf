"""Arguments in, exit status out."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from derive.errors import InputError

BAD_INPUT, OUR_FAULT, INTERRUPTED = 2, 3, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def _parser() -> _Parser:
    parser = _Parser(
        prog="lotka",
        description="Derives and checks published formulas of demography.",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, function: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument("--format", choices=("text", "json"), default="text")
        sub.set_defaults(function=function)
        return sub

    claim = "a claim, such as yadava2014:27 or yadava2014:M2"
    check = command("check", "check", "compute verdicts, with what is wrong first")
    check.add_argument(
        "targets", nargs="*", metavar="TARGET", help="a paper or a claim (default: all papers)"
    )
    show = command("show", "show", "one claim: printed form, derivation, evidence, correction")
    show.add_argument("id", metavar="ID", help=claim)
    evaluate = command("eval", "evaluate", "the value of a formula")
    evaluate.add_argument("id", metavar="ID", help=claim)
    evaluate.add_argument("values", nargs="*", default=[], metavar="name=value")
    evaluate.add_argument(
        "--digits", type=int, default=15, metavar="N", help="significant digits (default: 15)"
    )
    latex = command("latex", "latex", "formulas as LaTeX")
    latex.add_argument("target", metavar="TARGET", help="a paper or a claim")
    for sub in (evaluate, latex):
        sub.add_argument(
            "--corrected", action="store_true", help="use the correction, where there is one"
        )
    return parser


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    # argparse leaves behind the positional arguments that follow a flag.
    options, rest = parser.parse_known_args(arguments)
    many = getattr(options, "values", getattr(options, "targets", None))
    if many is not None and not any(word.startswith("-") for word in rest):
        many.extend(rest)
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options = _options(arguments)
        from lotka import commands

        print(getattr(commands, options.function)(options), flush=True)
    except InputError as error:
        print(f"lotka: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, and Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        print(
            f"lotka: a fault in lotka, not in your input: {type(error).__name__}: {error}",
            file=sys.stderr,
        )
        return OUR_FAULT
    return 0
