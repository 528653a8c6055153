import pytest

from apps.petrinets.engine.net import Measure
from apps.petrinets.storing import store_net
from tests.petrinets.nets import exponential, repairable


@pytest.fixture
def pump(study):
    """A stored net that is down 6% of the time."""
    measures = [
        Measure("down", "probability", "#down > 0", name="<b>Pump</b> down"),
        Measure("cost", "cost", "100 * #down", (("fail", "600 / mttr"),), name="Cost"),
    ]
    return store_net(
        study, repairable(exponential("repair", "mttr"), measures=measures, mttr=6, spare=1), "Pump"
    )
