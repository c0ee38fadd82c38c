"""Exact Pareto fronts and optimality gaps for gantry-crane scheduling with truck relays.

The public names are listed in `__init__.pyi`. Each loads its module when it is first used, so
importing this package is quick.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

# In a clone, `milp` and three more packages lie beside this one, and symbolic links lead to them.
# Git on Windows may write a link as a plain file.
if Path(__file__).with_name("milp").is_file():
    __path__.append(str(Path(__file__).parents[1]))

_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_MODULE_OF = {name: module for module, name in re.findall(r"from (\S+) import (\w+) as", _STUB)}

__version__ = "0.3.0"
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'cranefront' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_MODULE_OF[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
