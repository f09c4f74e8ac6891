"""Our packages have common names, and Python looks in a program's own folder first."""

from importlib.util import find_spec
from pathlib import Path

# Each package, with something that only ours holds.
_OURS = {"ledger": "subjects.py", "projections": "settlement", "commands": "python_api.py"}


def refuse_hidden_packages() -> None:
    """Say which file hides one. It runs none of them."""
    for name, mark in _OURS.items():
        spec = find_spec(name)
        if spec and spec.origin and not Path(spec.origin).with_name(mark).exists():
            found = Path(spec.origin).parent if spec.submodule_search_locations else spec.origin
            raise ImportError(
                f"{found} hides the package {name}, which is part of gridledger. Rename it, and "
                "start Python or the notebook's kernel again."
            )


refuse_hidden_packages()
