"""One module a command, each with `arguments(parser)` and `run(options)`.

`run` returns what to print, or that and an exit status. Only the chosen module is imported.
"""

from __future__ import annotations

from argparse import ArgumentParser


def target_arguments(parser: ArgumentParser) -> None:
    """Add the papers, claims and manuscripts to work on, and --paper."""
    from derive.papers import KEYS

    parser.add_argument(
        "targets",
        nargs="*",
        metavar="TARGET",
        help=f"a paper ({', '.join(KEYS)}), a claim such as yadava2014:27, or your own LaTeX, "
        "Markdown, notebook or Word file (default: all papers)",
    )
    paper_argument(parser)


def paper_argument(parser: ArgumentParser) -> None:
    """Add --paper, which `lotka.own_papers` acts on before the command runs."""
    parser.add_argument(
        "--paper",
        action="append",
        default=[],
        metavar="FILE.py",
        help="run this Python file, and take in its PAPER; with no target, that paper alone",
    )
