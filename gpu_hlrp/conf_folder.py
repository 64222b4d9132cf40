"""Where the YAML files are: inside an installed package, and beside it in a checkout."""

from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parent
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def defaults_of(group: str, name: str) -> dict[str, Any]:
    """One YAML file, read without Hydra."""
    import yaml

    return dict(yaml.safe_load((CONF / group / f"{name}.yaml").read_text(encoding="utf-8")))
