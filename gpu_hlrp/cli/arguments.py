"""Sorts the command line's words, and spares users Hydra's quoting in paths and ids."""

import os
import re

from ..errors import InputError

OVERRIDE = re.compile(r"~|\+{0,2}[\w.@/]+=")
SWEEP_FLAGS = {"-m", "--multirun"}
ID_KEYS = "scenario.force_open", "scenario.force_shut"
_PATH_KEYS = "output", "start", "instance.path", "solver.export"
_FLAGS_WITH_A_VALUE = {
    *("--cfg", "-c", "--package", "-p", "--info", "-i", "--experimental-rerun"),
    *("--config-path", "-cp", "--config-name", "-cn", "--config-dir", "-cd"),
}


def is_sweep(arguments: list[str]) -> bool:
    return bool({*SWEEP_FLAGS, "hydra.mode=MULTIRUN"} & set(arguments))


def split(arguments: list[str]) -> tuple[str | None, list[str], list[str]]:
    """FILE, flags and overrides. FILE never reaches Hydra, whose grammar refuses many a path."""
    files = []
    flags = []
    overrides = []
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        if previous in _FLAGS_WITH_A_VALUE or (argument.startswith("-") and not os.path.exists(argument)):
            flags.append(argument)
        elif OVERRIDE.match(argument) and not os.path.exists(argument):
            overrides.append(_literal(argument, is_sweep(arguments)))
        else:
            files.append(argument)
    if len(files) > 1:
        raise InputError(f"one FILE at a time, and settings as KEY=VALUE: got {files[0]!r} and {files[1]!r}")
    return (files[0] if files else None), flags, overrides


def _literal(override: str, in_sweep: bool) -> str:
    """Commas still make a sweep, and what is quoted already is left alone. So is ${} in a path."""
    key, _, value = override.partition("=")
    if key in ID_KEYS:
        choices = re.findall(r"""(?:\[.*?\]|'.*?'|".*?"|[^,])+""", value) if in_sweep else [value]
        return f"{key}=" + ",".join(map(_literal_id, choices))
    if key not in _PATH_KEYS or value in ("", "null") or re.search(r"""^['"]|\$\{""", value):
        return override
    paths = [value] if key == "output" or os.path.exists(value) else value.split(",")
    return f"{key}=" + ",".join(map(_quoted, paths))


def _literal_id(text: str) -> str:
    if text == "null":
        return text
    return _quoted(re.sub(r"(\\*)\$\{", r"\1\1\\${", unquoted(text)))


def unquoted(text: str) -> str:
    return re.sub(r"""^(['"])([^'"]*)\1$""", r"\2", text)


def _quoted(text: str) -> str:
    return "'" + re.sub(r"(\\*)('|$)", lambda match: match[1] * 2 + ("\\'" if match[2] else ""), text) + "'"
