"""The generators of instances by name. `conf/instance/` holds their presets."""

from typing import Any

from .conf_folder import defaults_of
from .crossdock.model.generators import Dock
from .errors import InputError, suggestion
from .network.model.instance.generators import Depots, Freight, Postal, Shifts
from .schema import validated

Recipe = Postal | Depots | Freight | Shifts | Dock
_RECIPES: dict[str, type[Recipe]] = {
    "postal": Postal,
    "depots": Depots,
    "freight": Freight,
    "shifts": Shifts,
    "dock": Dock,
}


def recipe_from(settings: dict[str, Any]) -> Recipe:
    name = settings.get("recipe")
    if not isinstance(name, str) or name not in _RECIPES:
        raise InputError(f"instance.recipe: unknown recipe {name!r}{suggestion(str(name), _RECIPES)}")
    return validated({key: value for key, value in settings.items() if key != "path"}, _RECIPES[name], "instance")


def preset(name: str) -> Recipe:
    return recipe_from(defaults_of("instance", name))
