"""Our packages have plain names, which a user's own `milp.py` or `heuristic.py` can hide."""

import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("bridge", "frontsearch", "heuristic", "instances", "milp", "railyard", "yardkit")


def require_own_packages() -> None:
    for name in _PACKAGES:
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = getattr(find_spec(name), "origin", None)
        if (
            origin is not None
            and Path(origin).resolve().parents[1] != Path(__file__).resolve().parents[1]
        ):
            raise ImportError(
                f"{origin} hides Cranefront's own package `{name}`, because Python finds it first. "
                "Rename it, or run your script from another folder."
            )
