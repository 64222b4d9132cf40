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
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..conf_folder import CONF
from ..errors import InputError, suggestion
from .arguments import SWEEP_FLAGS, is_sweep, split
from .settings import records_of, settings_in
from .status import USER_ERRORS, complain


def launch(arguments: list[str], began: float) -> int:
    """Returns the exit status: in a sweep, that of the first job that failed."""
    file, flags, overrides = split(arguments)
    overrides = [one for one in overrides if one not in ("output=null", "launcher=null", "tuner=null")]  # the defaults
    if output := next((override for override in overrides if override.lstrip("+").startswith("output=")), None):
        overrides = ["hydra.run.dir=${output}", "hydra.sweep.dir=${output}", *overrides]
    if {"--cfg", "-c", "--info", "-i"} & set(flags):  # Hydra only prints, and refuses to together with -m
        flags = [flag for flag in flags if flag not in SWEEP_FLAGS]
    elif not is_sweep(arguments):
        for needless in filter(re.compile("(launcher|tuner)=").match, overrides):
            raise InputError(f"{needless} is for sweeps: add -m")
    sys.argv[1:] = [*overrides, *flags]
    if not is_sweep(sys.argv[1:]):
        statuses = [0]
        _run_hydra(lambda config: statuses.append(_single(config, file, began)), overrides)
        return statuses[-1]
    from .sweep.jobs import Sweep

    if output and _count_jobs([output]) > 1:
        raise InputError("a sweep has one output folder, with a folder in it for each job")
    is_tuning = any(re.match("(tuner|hydra/sweeper)=optuna", override) for override in overrides)
    sys.argv[1:] = [*_deferring_keys_of_swept_groups(overrides), *flags]
    sources = [file] if file else _values_of(overrides, "instance.path")
    jobs = math.inf if is_tuning else _count_jobs(overrides)
    with Sweep(file, jobs, is_tuning, sources, _values_of(overrides, "start", "compare")) as sweep:
        _run_hydra(sweep.task(), overrides)
    return sweep.status


def _single(config: DictConfig, file: str | None, began: float) -> int:
    """Returns the exit status, since Hydra would add words of its own to an exception."""
    from ..report.terminal import Terminal
    from .job import refuse_if_infeasible, run_job

    folder = Path(HydraConfig.get().runtime.output_dir)
    try:
        refuse_if_infeasible(run_job(settings_in(config), file, folder, Terminal(), began, records_of(config)))
    except USER_ERRORS as error:
        return complain(error)
    return 0


def _run_hydra(task: Callable[[DictConfig], Any], overrides: list[str]) -> None:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # so that Hydra raises, where it would print and exit with 1
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    # Python 3.14 checks help texts in a way that one of Hydra's fails.
    argparse.ArgumentParser._check_help = lambda *_: None  # type: ignore[attr-defined]
    OmegaConf.register_new_resolver("gpus_for_a_job", _gpus_for_a_job, replace=True)
    try:
        hydra.main(str(CONF), "config", version_base="1.3")(task)()
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(_explain(error, overrides)) from None
    except OSError as error:
        if error.filename is None:
            raise
        raise InputError(f"{error.filename}: {(error.strerror or '').lower()}") from None


def _gpus_for_a_job(hardware: str, cluster: str | None) -> int:
    from .sweep.sharing import gpus_for_a_job

    return gpus_for_a_job(hardware, cluster)


def _parsed(overrides: list[str]) -> list[Override]:
    try:
        return OverridesParser.create().parse_overrides(overrides)
    except HydraException as error:
        raise InputError(_explain(error, overrides)) from None


def _sweeps_among(overrides: list[str]) -> list[Override]:
    return [one for one in _parsed(overrides) if one.is_sweep_override()]


def _values_of(overrides: list[str], *keys: str) -> list[str]:
    """All that these keys take in a sweep."""
    own = [one for one in _parsed(overrides) if one.key_or_group in keys]
    values = [value for one in own for value in (one.sweep_iterator() if one.is_choice_sweep() else [one.value()])]
    return [str(getattr(value, "text", value)) for value in values if value is not None]


def _deferring_keys_of_swept_groups(overrides: list[str]) -> list[str]:
    """Hydra tries a fixed key on its group's default, which may lack it. A sweep of one value is left to the jobs."""
    groups = tuple(f"{one.key_or_group}." for one in _sweeps_among(overrides))
    return [
        re.sub("=(.+)", r"=choice(\1)", one) if one.startswith(groups) and not _sweeps_among([one]) else one
        for one in overrides
    ]


def _count_jobs(overrides: list[str]) -> float:
    """Infinite where a sweeper decides."""
    sweeps = _sweeps_among(overrides)
    if not all(one.is_choice_sweep() or one.is_range_sweep() for one in sweeps):
        return math.inf
    return math.prod(sum(1 for _ in one.sweep_iterator()) for one in sweeps)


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
        known = _known_keys(overrides)
        if unknown[1] in known:
            return f"{unknown[1]} is not a setting of every {unknown[1].partition('.')[0]} in the sweep"
        return f"unknown setting {unknown[1]!r}{suggestion(unknown[1], known)}"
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
