"""Running a command. Its code is imported only then, so that help is instant."""

import atexit
import gc
import importlib
import importlib.util
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from quakescore.cli import compilation_notice, service_packages
from quakescore.cli.parser import parse_arguments
from quakescore.support import compilation


def _module_of(command: str) -> ModuleType:
    own = f"quakescore.cli.{command}"
    if importlib.util.find_spec(own):
        return importlib.import_module(own)
    return service_packages.load(f"app.commands.{command}")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    arguments.own_process = argv is None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # redirected on Windows, it has few characters
            stream.reconfigure(errors="backslashreplace")
    if arguments.own_process:  # which would spend a fifth of a short run on collecting
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    try:
        from quakescore.errors import InputError

        try:
            command = _module_of(arguments.command)
            if sys.stderr.isatty():
                compilation.before_first_use.append(compilation_notice.announce)
            return int(command.run(arguments) or 0)
        except InputError as error:
            further = "".join(f"\n  {fault}" for fault in error.faults[1:])
            print(f"quakescore: {error}{further}", file=sys.stderr)
            return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
