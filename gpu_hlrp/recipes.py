"""The generators of instances by name. `conf/instance/` holds their presets."""

from importlib import import_module
from typing import Any

from .conf_folder import defaults_of
from .errors import InputError, suggestion
from .schema import validated

_RECIPES = {"postal": ".model", "depots": ".model", "freight": ".model", "dock": ".crossdock"}


def recipe_from(settings: dict[str, Any]) -> Any:
    """Something with `generate()`."""
    name = settings.get("recipe")
    if not isinstance(name, str) or name not in _RECIPES:
        raise InputError(f"instance.recipe: unknown recipe {name!r}{suggestion(str(name), _RECIPES)}")
    kind = getattr(import_module(f"{_RECIPES[name]}.generators", __package__), name.title())
    return validated({key: value for key, value in settings.items() if key != "path"}, kind, "instance")


def preset(name: str) -> Any:
    return recipe_from(defaults_of("instance", name))
