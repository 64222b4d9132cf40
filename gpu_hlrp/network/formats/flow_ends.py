"""The mend for a flow that begins or ends at a hub, in any format."""

from collections.abc import Collection


def hub_as_flow_end(hubs: Collection[str], name: str) -> str | None:
    if name not in hubs:
        return None
    return (
        f"{name!r} is a hub, and flows run between customers; give what a customer sends to its hub as its supply, "
        "and what it gets from there as its demand"
    )
