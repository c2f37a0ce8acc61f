"""Finding `app`, `workers` and `migrations`, which are common names for a user's own folders.

The service's are the ones beside `quakescore`, whatever comes earlier on the path. Each process of
the service starts here.
"""

import importlib
import subprocess
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

NAMES = ("app", "workers", "migrations")
HOME = Path(__file__).parents[2]


class _Finder:
    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(HOME)]) if name in NAMES else None


def load(module: str) -> ModuleType:
    """Import a module of the service."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
    return importlib.import_module(module)


def call(module: str, function: str, *arguments: str) -> object:
    """The start of a child process."""
    return getattr(load(module), function)(*arguments)


def start(module: str, function: str, stdout: int | None = None) -> subprocess.Popen[bytes]:
    """A child process that is told things on its standard input."""
    # -P keeps the user's own modules in the current folder from being imported, and a session
    # of its own keeps Ctrl-C for the service, and lets `lower_priority` work.
    command = [sys.executable, "-P", "-m", __name__, module, function]
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=stdout, creationflags=flags)
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=stdout, start_new_session=True)


if __name__ == "__main__":
    call(*sys.argv[1:])
