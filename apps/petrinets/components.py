"""Delays that come from a component's failure model. A net names the component by its uid."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from apps.assets.models import Asset
from apps.petrinets.engine.net import Delay, Net
from apps.studies.models import Study

Delays = Mapping[tuple[str, str], Delay]
"""By the component's uid and the phase."""


def assets_by_uid(study: Study) -> dict[str, Asset]:
    return {str(asset.uid): asset for asset in Asset.objects.filter(study=study)}


def component_keys(document: dict[str, Any]) -> set[str]:
    delays = [transition.get("delay", {}) for transition in document.get("transitions", ())]
    return {
        delay["component"] for delay in delays if delay.get("kind") == "component" and "component" in delay
    }


def delays_of(components: Mapping[str, Asset]) -> Delays:
    """Those that the components have data for. A repair is exponential, with the component's mean."""
    delays = {}
    for uid, asset in components.items():
        if asset.life:
            delays[uid, "life"] = Delay.of_life(asset.life)
        if asset.repair_time:
            delays[uid, "repair"] = Delay("exponential", mean=asset.repair_time)
    return delays


def with_component_delays(net: Net, delays: Delays) -> Net:
    transitions = (
        replace(node, delay=delays.get((node.delay.component, node.delay.phase), node.delay))
        if node.delay.kind == "component"
        else node
        for node in net.transitions
    )
    return replace(net, transitions=tuple(transitions))
