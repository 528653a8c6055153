"""A strategy's net, to draw or to extend."""

from dataclasses import replace

from django.utils.translation import gettext

from apps.petrinets.engine.net import Delay, Net
from apps.petrinets.models import PetriNet
from apps.petrinets.storing import store_net
from apps.strategies.engine.net import strategy_net
from apps.strategies.models import Strategy


def _names() -> dict[str, str]:
    return {
        "sound": gettext("Sound"),
        "degrade": gettext("Life ends"),
        "degraded": gettext("Degraded"),
        "fail": gettext("Fails"),
        "failed": gettext("Failed unnoticed"),
        "corrective": gettext("Replacing after failure"),
        "end_corrective": gettext("Replaced after failure"),
        "waiting": gettext("Between inspections"),
        "start_inspection": gettext("Inspection starts"),
        "inspecting": gettext("Inspecting"),
        "end_inspection": gettext("Inspection ends"),
        "looking": gettext("Looking"),
        "find_nothing": gettext("Finds nothing"),
        "find_degraded": gettext("Finds it degraded"),
        "find_failed": gettext("Finds it failed"),
        "on_condition": gettext("Replacing on condition"),
        "end_on_condition": gettext("Replaced on condition"),
        "counting": gettext("Not yet due"),
        "fall_due": gettext("Falls due"),
        "due": gettext("Due"),
        "start_scheduled": gettext("Replacement starts"),
        "scheduled": gettext("Replacing on schedule"),
        "end_scheduled": gettext("Replaced on schedule"),
        "cost": gettext("Cost"),
        "availability": gettext("Availability"),
        "share_failed": gettext("Share of time failed"),
    }


def net_of(strategy: Strategy) -> Net:
    return strategy_net(strategy.part(), strategy.policy(), _names())


def open_as_net(strategy: Strategy) -> PetriNet:
    """A copy, with a simulation set up. Its life follows the component, unless that was overridden."""
    net = net_of(strategy)
    if strategy.mean_life is None and strategy.shape is None:
        linked = Delay("component", component=str(strategy.component.uid))
        net = replace(
            net,
            transitions=tuple(replace(t, delay=linked) if t.id == "degrade" else t for t in net.transitions),
            parameters=tuple(each for each in net.parameters if not each.name.startswith("life_")),
        )
    description = gettext("Generated from the strategy “%(name)s”. Changes here do not change the strategy.")
    return store_net(
        strategy.study, net, strategy.name, description % {"name": strategy.name}, strategy.horizon
    )
