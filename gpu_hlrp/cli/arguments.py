"""Sorts the command line's words, and spares users Hydra's quoting in paths and ids."""

import difflib
import os
import re

from ..errors import InputError
from ..questions import is_a_list, merged
from ..schema import UNIT_KEYS

OVERRIDE = re.compile(r"~|\+{0,2}[\w.@/]+=")
SWEEP_FLAGS = {"-m", "--multirun"}
ID_KEYS = "scenario.force_open", "scenario.force_shut"
LITERAL_GROUPS = "columns.", "tables.", "settings."
_PATH_KEYS = "output", "start", "compare", "instance.path", "solver.export"
_FLAGS_WITH_A_VALUE = {
    *("--cfg", "-c", "--package", "-p", "--info", "-i", "--experimental-rerun"),
    *("--config-path", "-cp", "--config-name", "-cn", "--config-dir", "-cd"),
}
_FLAGS = {*_FLAGS_WITH_A_VALUE, *SWEEP_FLAGS, "--hydra-help", "--resolve", "--run", "-r", "--shell-completion", "-sc"}
# What other programs take as flags.
_KEYS_FOR_FLAGS = {
    **{key: key for key in ("output", "solver", "hardware", "seed", "start", "report", "instance", "launcher")},
    **dict.fromkeys(("o", "out", "output_dir"), "output"),
    **dict.fromkeys(("seconds", "t", "time", "time_limit", "timeout"), "stop.seconds"),
    **{key: f"stop.{key}" for key in ("iterations", "stall")},
    **{key: f"hardware.{key}" for key in ("threads", "device")},
    **{key: f"scenario.{key}" for key in ("open_hubs", "vehicle_capacity", "hub_capacity", "hub_fixed_cost")},
}


def is_sweep(arguments: list[str]) -> bool:
    return bool({*SWEEP_FLAGS, "hydra.mode=MULTIRUN"} & set(arguments))


def split(arguments: list[str]) -> tuple[str | None, list[str], list[str]]:
    """FILE, flags and overrides. FILE never reaches Hydra, whose grammar refuses many a path."""
    files = []
    flags = []
    overrides = []
    for previous, argument, following in zip(["", *arguments], arguments, [*arguments[1:], ""], strict=False):
        if previous in _FLAGS_WITH_A_VALUE or (argument.startswith("-") and not os.path.exists(argument)):
            if previous not in _FLAGS_WITH_A_VALUE:
                _check_flag(argument, following)
            flags.append(argument)
        elif OVERRIDE.match(argument) and not os.path.exists(argument):
            overrides.append(argument)
        else:
            files.append(argument)
    if len(files) > 1:
        raise InputError(f"one FILE at a time, and settings as KEY=VALUE: got {files[0]!r} and {files[1]!r}")
    return (files[0] if files else None), flags, [_literal(one, is_sweep(arguments)) for one in joined_lists(overrides)]


def joined_lists(overrides: list[str]) -> list[str]:
    """Each answer to a question is a setting by itself, so those that add to a list may come several times."""
    lists = merged(
        *({key: unquoted(value)} for key, _, value in (one.partition("=") for one in overrides) if is_a_list(key))
    )
    return [*(one for one in overrides if one.partition("=")[0] not in lists), *map("=".join, lists.items())]


def _check_flag(argument: str, following: str) -> None:
    flag, _, value = argument.partition("=")
    is_joined = not flag.startswith("--") and flag[:2] in _FLAGS  # as in -cjob
    if is_joined or any(known.startswith(flag) for known in _FLAGS):  # Hydra takes a flag's beginning too
        return
    word = flag.lstrip("-").replace("-", "_")
    close = difflib.get_close_matches(word, _KEYS_FOR_FLAGS, 1, 0.8)
    key = word if "." in word else _KEYS_FOR_FLAGS[close[0]] if close else None
    value = value or (following if following and not following.startswith("-") and "=" not in following else "VALUE")
    hint = f"write {key}={value}" if key else "settings are written KEY=VALUE, and --help lists them"
    raise InputError(f"unknown flag {flag}; {hint}")


def _literal(override: str, in_sweep: bool) -> str:
    """Commas still make a sweep, and what is quoted already is left alone. So is ${} in a path."""
    key, _, value = override.partition("=")
    choices = re.findall(r"""(?:\[.*?\]|'.*?'|".*?"|[^,])+""", value) if in_sweep else [value]
    if (own := key.lstrip("+")).startswith(LITERAL_GROUPS):  # the configuration does not list them
        return f"++{own}=" + ",".join(
            map(_literal_id, [value] if own.startswith("columns.") or is_a_list(own) else choices)
        )
    if key in ID_KEYS:
        return f"{key}=" + ",".join(map(_literal_id, choices))
    if key in (*UNIT_KEYS, "server"):
        return f"{key}={_literal_id(value)}"
    if key not in _PATH_KEYS or value == "null" or "${" in value or not (value or key == "output"):
        return override
    if value[:1] in ("'", '"') and unquoted(value)[:1] not in ("", "~"):
        return override
    value = unquoted(value)
    is_one = key == "output" or os.path.exists(value) or (key == "compare" and (len(choices) == 1 or not in_sweep))
    paths = [value] if is_one else value.split(",")
    return f"{key}=" + ",".join(_quoted(path_in(key, path)) for path in paths)


def path_in(key: str, text: str) -> str:
    """Not every shell expands a ~ after an equals sign."""
    if not text.strip():
        raise InputError(f"{key}= is empty; name a {'folder' if key == 'output' else 'file'}, or leave the setting out")
    return os.path.expanduser(text)


def _literal_id(text: str) -> str:
    if text == "null":
        return text
    return _quoted(re.sub(r"(\\*)\$\{", r"\1\1\\${", unquoted(text)))


def unquoted(text: str) -> str:
    return re.sub(r"""^(['"])([^'"]*)\1$""", r"\2", text)


def _quoted(text: str) -> str:
    return "'" + re.sub(r"(\\*)('|$)", lambda match: match[1] * 2 + ("\\'" if match[2] else ""), text) + "'"
