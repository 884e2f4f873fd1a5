"""Puts the commands together, and turns errors into messages and exit codes."""

import dataclasses
import inspect
import io
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from cyclecover.cli.help import sectioned
from cyclecover.errors import CycleCoverError, InputError, OutOfTime
from cyclecover.support.labels import printable
from cyclecover.version import __version__

_COMMANDS = (
    "solve",
    "bounds",
    "check",
    "rank",
    "worst",
    "verify",
    "score",
    "explain",
    "plot",
    "export",
    "generate",
    "sweep",
    "summary",
)
_EXAMPLES = [
    "cyclecover generate asymmetric-metric -n 40 -o roads.atsp",
    "cyclecover solve roads.atsp -k 3 -o result.json",
    "cyclecover verify roads.atsp result.json",
    "cyclecover bounds roads.atsp",
]


def main() -> NoReturn:
    """Run the command in ``sys.argv`` and exit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console with a narrow code page must not lose the result over one accent.
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))


def run(arguments: Sequence[str]) -> int:
    """Run a command and return its exit code."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            code = application()(list(arguments) or ["--help"], prog_name="cyclecover", standalone_mode=False)
        sys.stdout.flush()
        return int(code or 0)
    except typer.TyperException as error:
        command = f"{arguments[0]} " if arguments[0] in _COMMANDS else ""
        message = error.format_message() if hasattr(error, "format_message") else str(error)
        return _fail(2, f"{message.rstrip('.')}; see cyclecover {command}--help")
    except InputError as error:
        return _fail(2, str(error))
    except OutOfTime as error:
        return _fail(1, f"{error} before it had an answer")
    except CycleCoverError as error:
        return _fail(3, f"{error}. This is a fault in cyclecover; please report it with the input and the command")
    except MemoryError:
        return _fail(2, "out of memory; use a smaller instance, or a machine with more memory")
    except (KeyboardInterrupt, typer.Abort):
        return _fail(130, "interrupted")
    except BrokenPipeError:
        # The reader has all that it wanted. Without this, the interpreter would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(2, f"{error}; check the disk and the permissions")
    except Exception:
        # Python's own exit code for a crash is 1, which a script would take for "infeasible".
        traceback.print_exc()
        return _fail(3, "this is a fault in cyclecover; please report it with the input and the command")


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print("warning:", printable(message), file=sys.stderr)


def _fail(code: int, message: str) -> int:
    print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    return code


def application() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
    )
    app.callback(epilog=_epilog(_EXAMPLES))(_top_level)
    for name in _COMMANDS:
        module = import_module(f"cyclecover.cli.{name}")
        layout = sectioned(getattr(module, "SECTIONS", {}))
        app.command(name, cls=layout, epilog=_epilog(module.EXAMPLES))(_with_flag_groups(module.command))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cyclecover {__version__}")
        raise typer.Exit


def _top_level(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Cycle covers and travelling salesman problems, each answer with a bound and the evidence for it."""


def _epilog(examples: Sequence[str]) -> str:
    # The backspace line keeps the help formatter from joining the lines.
    return "\b\nExamples:\n" + "\n".join(f"  {example}" for example in examples)


def _with_flag_groups(command: Callable[..., Any]) -> Callable[..., Any]:
    """Present each dataclass parameter to Typer as its fields, so that shared flags are declared once."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        if isinstance(parameter.annotation, type) and dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat += inspect.signature(parameter.annotation).parameters.values()
        else:
            flat.append(parameter)

    def flattened(**values: Any) -> Any:
        grouped = {
            name: group(**{field.name: values.pop(field.name) for field in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        return command(**grouped, **values)

    flattened.__doc__ = command.__doc__
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    vars(flattened)["__signature__"] = inspect.Signature([item.replace(kind=item.KEYWORD_ONLY) for item in flat])
    return flattened
