"""The script that a worker process runs.

It must import the same lotka as the process that started it. Putting that folder first on the path
would do so, but an installed lotka lies in site-packages, where an old package may have the name of
a module of the standard library.
"""

from __future__ import annotations

import site
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_ROOT = str(Path(__file__).resolve().parents[2])
_PACKAGES = ("derive", "numeric", "verify", "lotka")


class _OwnPackages:
    """Finds lotka's packages in its own folder, and leaves every other to the usual search."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [_ROOT]) if name in _PACKAGES else None


if __name__ == "__main__":
    sys.meta_path.insert(0, _OwnPackages())
    if _ROOT not in sys.path:
        # After `pip install --target`, the libraries that lotka needs lie beside it.
        sites = {*site.getsitepackages(), site.getusersitepackages()}
        place = next((n for n, entry in enumerate(sys.path) if entry in sites), len(sys.path))
        sys.path.insert(place, _ROOT)

    from verify.workers.pool import serve

    serve()
