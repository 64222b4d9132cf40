"""Proofs that the sources cannot feed the hubs, or that no plan reaches a least load or the coverage."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ....engine.tolerance import exceeds, overruns
from ....errors import listing
from ..instance import Instance
from ..instance.round_trips import in_blocks


def sources_too_small(instance: Instance) -> Iterator[str]:
    """Of one period."""
    demand = np.nan_to_num(instance.demand) * instance.must_be_served
    if not (sources := instance.sources) or not demand.any():
        return
    load = instance.as_load
    for number, (product, share) in enumerate(instance.product_shares):
        has_it, of_it = instance.source_products == number, f" of {product}" if product else ""
        if not has_it.any():
            yield f"no source has {product}, which is a share of {share:.10g} of every demand"
            continue
        names, capacity = listing(compress(sources.ids, has_it)), sources.capacity[has_it]
        if exceeds(needed := share * demand.sum(), offered := capacity.sum()):
            yield (
                f"the customers need {load(needed)}{of_it}, but the sources ({names}) can send {load(offered)}, "
                f"which is {load(needed - offered)} short"
            )
        elif exceeds(needed := share * demand.max(), capacity.max()):
            yield (
                f"customer {instance.customer_ids[demand.argmax()]} needs {load(needed)}{of_it}, which its hub must "
                f"get from one source, but none of them ({names}) can send more than {load(capacity.max())}"
            )
        elif exceeds(needed := share * demand.sum(), offered := _most_for_the_hubs(instance, capacity)):
            yield (
                f"the customers need {load(needed)}{of_it}, but each hub gets it from one source, and so the sources "
                f"({names}) can send the open hubs at most {load(offered)}"
            )


def _most_for_the_hubs(instance: Instance, capacity: np.ndarray) -> float:
    return float(np.sort(capacity)[::-1][: instance.open_hubs or instance.hub_count].sum())


def loads_too_small(instance: Instance) -> Iterator[str]:
    """The hubs are `at_best`."""
    hubs, least = instance.hubs, instance.hubs.values("min_load")
    if not least.any():
        return
    is_void = overruns(hubs.by_size("min_load"), hubs.by_size("capacity")).all(axis=1)
    for hub in np.flatnonzero(is_void & hubs.required):
        yield f"hub {hubs.ids[hub]} is required, but its min_load is above its capacity"
    count = int(max(instance.open_hubs or 0, hubs.required.sum(), instance.must_be_served.any()))
    modest = np.lexsort((least, ~hubs.required))[:count]
    load = float(instance.limited_loads(instance.mean_load).sum())
    if overruns(due := least[modest].sum(), load):
        names = listing(hubs.ids[hub] for hub in modest)
        yield (
            f"the customers have a load of {instance.as_load(load)} in all, but the open hubs' min_load adds up to at "
            f"least {instance.as_load(due)} ({names})"
        )


def coverage_out_of_reach(instance: Instance, usable: np.ndarray) -> Iterator[str]:
    """`usable` is [customer, hub]."""
    coverage, shares, hubs = instance.coverage, instance.coverage_shares, np.arange(instance.hub_count)
    assert coverage
    is_far, by_hub = np.zeros(instance.customer_count, bool), np.zeros(len(hubs))
    for block in in_blocks(instance, np.flatnonzero(shares)):
        is_near = coverage.is_near(instance.geometry.distance(hubs, len(hubs) + block[:, None])) & usable[block]
        is_far[block], by_hub = ~is_near.any(axis=1), by_hub + shares[block] @ is_near
    reach = instance.as_length(coverage.distance)
    wanted = f"the coverage asks for a share of {coverage.share:.10g} of the load within {reach}"
    if coverage.is_missed_by(most := 1 - shares[is_far].sum()):
        far = listing(instance.customer_ids[one] for one in np.argsort(-shares, kind="stable") if is_far[one])
        yield f"{wanted} of its hub, but all candidates together reach {max(most, 0):.6g}; none is that near to {far}"
    elif count := instance.open_hubs:
        best = np.lexsort((-by_hub, ~instance.hubs.required))[:count]
        if coverage.is_missed_by(most := 1 - shares.sum() + by_hub[best].sum()):
            names = listing(instance.hub_ids[hub] for hub in best)
            yield f"{wanted} of its hub, but with open_hubs={count}, the best ({names}) reach at most {most:.6g}"
