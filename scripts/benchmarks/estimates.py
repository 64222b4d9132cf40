"""The report's estimates for hubs against searches with each hub forced shut or open."""

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

import gpu_hlrp
from gpu_hlrp.network.model.instance import Instance
from gpu_hlrp.recipes import preset

PRESETS = "yang18", "yang27", "depots1000", "sun01", "sun12"


def report(seconds: float) -> None:
    headings = "Preset", "Hubs", "Mean rise", "Median error", "Largest error", "Correlation"
    table = Table(*headings, box=box.MARKDOWN)
    for name in PRESETS:
        instance = preset(name).generate()
        assert isinstance(instance, Instance)
        guessed, found = _rises(instance, seconds)
        error = abs(guessed - found)
        shares = (f"{share:.2%}" for share in (found.mean(), np.median(error), error.max()))
        table.add_row(name, str(len(found)), *shares, f"{np.corrcoef(guessed, found)[0, 1]:.2f}")
    Console(width=110).print(table)


def _rises(instance: Instance, seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """As shares of the total. An estimate is the lower of those with and without a swap."""
    plan = gpu_hlrp.solve(instance, seconds=seconds)
    rows = plan.tables()["hub_estimates"].set_index("hub")
    guessed = rows[["estimated_cost", "estimated_cost_of_swap"]].astype(float).min(axis=1).to_numpy()
    forced = (instance.what_if(**{f"force_{change}": hub}) for hub, change in rows.change.items())
    found = np.array([gpu_hlrp.solve(one, seconds=seconds).cost.total for one in forced]) - plan.cost.total
    return guessed / plan.cost.total, found / plan.cost.total
