"""Which of NVIDIA's packages are installed."""

from importlib import metadata

CUPY_BUILDS = "cupy", "cupy-cuda11x", "cupy-cuda12x", "cupy-cuda13x"


def installed(packages: tuple[str, ...]) -> dict[str, str]:
    """The versions of those that are."""
    return {name: one.version for name in packages for one in metadata.distributions(name=name)}


def libraries() -> dict[str, str]:
    return installed((*CUPY_BUILDS, "numba-cuda", "cuda-core", "cuda-bindings", "cuda-toolkit"))
