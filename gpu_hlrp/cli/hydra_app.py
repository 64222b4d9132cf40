"""Hands the command line to Hydra, and turns its complaints into ours."""

import argparse
import math
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from ..conf_folder import CONF
from ..errors import InputError, suggestion
from .settings import settings_in

_FLAGS_WITH_A_VALUE = {
    *("--cfg", "-c", "--package", "-p", "--info", "-i", "--experimental-rerun"),
    *("--config-path", "-cp", "--config-name", "-cn", "--config-dir", "-cd"),
}
_OVERRIDE = re.compile(r"~|\+{0,2}[\w.@/]+=")


def launch(arguments: list[str], began: float) -> int:
    """Returns the exit status: in a sweep, that of the first job that failed."""
    file, flags, overrides = _split(arguments)
    if output := next((override for override in overrides if override.lstrip("+").startswith("output=")), None):
        overrides = ["hydra.run.dir=${output}", "hydra.sweep.dir=${output}", *overrides]
    is_sweep = bool({"-m", "--multirun"} & set(flags)) or "hydra.mode=MULTIRUN" in overrides
    if not is_sweep and (needless := [one for one in overrides if re.match("(launcher|tuner)=(?!null)", one)]):
        raise InputError(f"{needless[0]} is for sweeps: add -m")
    sys.argv[1:] = [*overrides, *flags]
    if not is_sweep:
        _run_hydra(lambda config: _single(config, file, began), overrides)
        return 0
    from .sweep import Sweep

    if output and _count_jobs([output]) > 1:
        raise InputError("a sweep has one output folder, with a folder in it for each job")
    is_tuning = any(re.match("(tuner|hydra/sweeper)=optuna", override) for override in overrides)
    with Sweep(file, math.inf if is_tuning else _count_jobs(overrides), is_tuning) as sweep:
        _run_hydra(sweep.task(), overrides)
    return sweep.status


def _single(config: DictConfig, file: str | None, began: float) -> None:
    from ..report.terminal import Terminal
    from .job import refuse_if_infeasible, run_job

    folder = Path(HydraConfig.get().runtime.output_dir)
    refuse_if_infeasible(run_job(settings_in(config), file, folder, Terminal(), began))


def _run_hydra(task: Callable[[DictConfig], Any], overrides: list[str]) -> None:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # so that Hydra raises, where it would print and exit with 1
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    # Python 3.14 checks help texts in a way that one of Hydra's fails.
    argparse.ArgumentParser._check_help = lambda *_: None  # type: ignore[attr-defined]
    try:
        hydra.main(str(CONF), "config", version_base="1.3")(task)()
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(_explain(error, overrides)) from None
    except OSError as error:
        if error.filename is None:
            raise
        raise InputError(f"{error.filename}: {(error.strerror or '').lower()}") from None


def _count_jobs(overrides: list[str]) -> float:
    """Infinite where a sweeper decides."""
    try:
        sweeps = [one for one in OverridesParser.create().parse_overrides(overrides) if one.is_sweep_override()]
    except HydraException as error:
        raise InputError(_explain(error, overrides)) from None
    if not all(one.is_choice_sweep() or one.is_range_sweep() for one in sweeps):
        return math.inf
    return math.prod(sum(1 for _ in one.sweep_iterator()) for one in sweeps)


def _split(arguments: list[str]) -> tuple[str | None, list[str], list[str]]:
    """FILE, flags and overrides. FILE never reaches Hydra, whose grammar refuses many a path."""
    files, flags, overrides = [], [], []
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        if previous in _FLAGS_WITH_A_VALUE or (argument.startswith("-") and not os.path.exists(argument)):
            flags.append(argument)
        elif _OVERRIDE.match(argument) and not os.path.isfile(argument):
            overrides.append(_quoted_if_a_path(argument))
        else:
            files.append(argument)
    if len(files) > 1:
        raise InputError(f"one FILE at a time, and settings as KEY=VALUE: got {files[0]!r} and {files[1]!r}")
    return (files[0] if files else None), flags, overrides


def _quoted_if_a_path(override: str) -> str:
    """Spares users Hydra's quoting in paths. Commas still make a sweep, and quotes and ${} are left alone."""
    key, _, value = override.partition("=")
    if key not in ("output", "start", "instance.path") or value in ("", "null") or re.search(r"""^['"]|\$\{""", value):
        return override
    paths = [value] if key == "output" or os.path.exists(value) else value.split(",")
    return f"{key}=" + ",".join("'" + re.sub(r"(\\*)('|$)", _escaped, path) + "'" for path in paths)


def _escaped(match: re.Match[str]) -> str:
    return match[1] * 2 + ("\\'" if match[2] else "")


def _explain(error: Exception, overrides: list[str]) -> str:
    message = str(error)
    if plugin := re.search(r"Could not find 'hydra/(?:launcher|sweeper)/(joblib|submitit|ray|optuna)", message):
        return f"Hydra's {plugin[1]} plugin is not installed; run pip install '.[{plugin[1]}]' in the gpu-hlrp folder"
    if isinstance(error, MissingConfigException) and error.missing_cfg_file and error.options:
        group, _, name = error.missing_cfg_file.rpartition("/")
        return f"unknown {group} {name!r}{suggestion(name, error.options)}"
    if isinstance(error, OverrideParseException):
        return f"cannot read the setting {error.override!r}: {message.splitlines()[0]}"
    if unknown := re.match(r"Could not override '([^']*)'", message):
        return f"unknown setting {unknown[1]!r}{suggestion(unknown[1], _known_keys(overrides))}"
    if several := re.match(r"Ambiguous value for argument '(.*)'", message):
        return f"{several[1]} has several values: add -m to run each, or use a decimal point"
    return " ".join(line.strip() for line in message.strip().splitlines()[:2])


def _known_keys(overrides: list[str]) -> list[str]:
    choices = [override.split(",")[0] for override in overrides if re.match("(instance|solver|hardware)=", override)]
    try:
        with hydra.initialize_config_dir(str(CONF), version_base="1.3"):
            config = hydra.compose("config", choices)
    except HydraException:
        return []
    groups = {str(key): value for key, value in config.items_ex(resolve=False)}
    return [
        *groups,
        *(f"{key}.{inner!s}" for key, value in groups.items() if isinstance(value, DictConfig) for inner in value),
    ]
