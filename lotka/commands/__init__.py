"""One module a command, each with `arguments(parser)` and `run(options)`.

`run` returns what to print, or that and an exit status. Only the chosen module is imported.
"""

from __future__ import annotations

from argparse import ArgumentParser


def target_arguments(parser: ArgumentParser) -> None:
    from derive.papers import KEYS

    parser.add_argument(
        "targets",
        nargs="*",
        metavar="TARGET",
        help=f"a paper ({', '.join(KEYS)}), a claim such as yadava2014:27, or your own .tex, .md "
        "or .txt file (default: all papers)",
    )
