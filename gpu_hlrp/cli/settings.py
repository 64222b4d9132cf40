"""Hydra's configuration as typed settings."""

from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..backends import Hardware
from ..engine.stopping import Stop
from ..errors import InputError
from ..io.osrm import ADDRESS_VARIABLE
from ..report.folder import HYDRA_RECORDS
from ..schema import Whole, validated
from .inputs import Inputs


class Settings(Inputs, frozen=True, kw_only=True):
    instance: dict[str, Any]
    solver: dict[str, Any]
    hardware: Hardware
    stop: Stop
    seed: Whole
    start: str | None
    output: str | None
    report: bool = True
    compare: str | None = None
    server: str | None = None


def settings_in(config: DictConfig) -> Settings:
    refuse_written_password(config)
    try:
        return validated(OmegaConf.to_container(config, resolve=True, throw_on_missing=True), Settings)
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}") from None


def refuse_written_password(config: DictConfig) -> None:
    """One on the command line never gets this far. One in a file of settings would be copied to every record."""
    if not OmegaConf.is_interpolation(config, "server") and "@" in str(config.get("server")):
        raise InputError(f"server: give a password on the command line or in {ADDRESS_VARIABLE}, and not in a file")


def records_of(config: DictConfig) -> dict[str, bytes]:
    """The files that Hydra keeps of a run. Left to itself, it would write them before the folder is checked."""
    hydra: Any = HydraConfig.instance().cfg
    parts = {"config": config, "hydra": hydra, "overrides": hydra.hydra.overrides.task}
    return {f"{HYDRA_RECORDS}{name}.yaml": OmegaConf.to_yaml(part).encode() for name, part in parts.items()}
