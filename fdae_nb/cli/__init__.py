"""The `fdae-nb` command. docs/command-line.md describes it."""

import argparse
import os
import sys
from collections.abc import Sequence

from .. import __version__
from .._base.console import spell_out_on_standard_streams
from ..errors import ProblemError, SolverError, brief, collected_warnings
from ..methods import NAMES
from . import commands
from .wording import for_shell, stray_option


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    spell_out_on_standard_streams()
    try:
        # argparse would take the 9000 of `lab --port 9000` for the folder.
        if words[:1] == ["lab"] and {"-h", "--help"}.isdisjoint(words):
            has_folder = len(words) > 1 and not words[1].startswith("-")
            commands.lab(words[1] if has_folder else "tutorials", words[1 + has_folder :])
        else:
            parser = _parser()
            arguments, strays = parser.parse_known_args(words)
            if strays:
                parser.error(stray_option(words, strays))
            with collected_warnings() as warnings:
                arguments.run(arguments)
            sys.stdout.flush()
            for warning in dict.fromkeys(warnings):
                print(f"fdae-nb: warning: {for_shell(warning)}", file=sys.stderr)
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ProblemError, SolverError, OSError) as error:
        message = error if isinstance(error, OSError) else for_shell(brief(error))
        print(f"fdae-nb: {message}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fdae-nb",
        description="Solve, explore and fit fractional differential-algebraic equations.",
    )
    parser.add_argument("--version", action="version", version=f"fdae-nb {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str, run: object = None) -> argparse.ArgumentParser:
        # An abbreviation that works today would break when an option is added.
        added = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    lab = command("lab", "copy the tutorials into a folder, and open them in JupyterLab")
    lab.add_argument("folder", nargs="?", help="by default ./tutorials; edited copies are kept")
    lab.epilog = "Options after the folder, such as --port 9000, go to JupyterLab."

    solve = command("solve", "solve a model and print a short table", commands.solve)
    _add_model_arguments(solve)
    solve.add_argument("--csv", metavar="FILE", help="save the solution as a table")
    solve.add_argument(
        "--points", metavar="N", type=int, help="evenly spaced rows (as many as its curves need)"
    )

    fit = command("fit", "fit a model's orders and parameters to measurements", commands.fit)
    _add_model_arguments(fit)
    fit.add_argument("data", metavar="DATA", help="a CSV, TSV or xlsx file, or an example's name")
    _add_list(fit, "--vary", "NAME=LOW:HIGH", "what to fit; NAME alone takes its range", True)
    _add_list(fit, "--column", "NAME=HEADER", "the column that holds t, an unknown or an input")
    fit.add_argument("--weights", metavar="HEADER", help="the column that holds 1/variance")
    fit.add_argument("--trim", action="store_true", help="leave out rows outside the span")
    fit.add_argument("--starts", metavar="N", type=int, default=1, help="searches to run (1)")

    command("examples", "list the examples", commands.examples)
    return parser


def _add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a file of equations, or an example's name")
    _add_list(parser, "--set", "NAME=VALUE", "change an order, a parameter or a delay")
    _add_list(parser, "--input", "NAME=FILE:HEADER", "drive a parameter with a column of a file")
    parser.add_argument(
        "--sheet", metavar="NAME", help="the sheet to read in a workbook of several"
    )
    parser.add_argument("--method", default="adaptive", help=f"one of {', '.join(NAMES)}")
    _add_list(parser, "--option", "NAME=VALUE", "an option of the method, such as rtol or m")
    parser.add_argument("--plot", metavar="FILE", help="save a figure, as .png, .pdf or .svg")
    parser.add_argument("--force", action="store_true", help="overwrite output files that exist")


def _add_list(
    parser: argparse.ArgumentParser, flag: str, form: str, summary: str, required: bool = False
) -> None:
    parser.add_argument(
        flag, metavar=form, nargs="+", action="extend", default=[], required=required, help=summary
    )
