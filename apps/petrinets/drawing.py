"""A picture of a net for any page, which the reader can pan, zoom and export."""

import json

from apps.petrinets.engine.net import Net
from apps.petrinets.engine.net_json import net_to_json
from apps.studies.blocks import Drawing


def net_drawing(net: Net, name: str) -> Drawing:
    """A block for `{% show %}` or a `Section`. It brings its scripts, and lays the net out if need be."""
    return Drawing("petrinets/drawing.html", {"net_json": json.dumps(net_to_json(net)), "net_name": name})
