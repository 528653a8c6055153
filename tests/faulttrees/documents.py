"""Short ways to write a tree's document."""


def gate(name, kind, inputs, **more):
    return {"name": name, "kind": kind, "inputs": inputs.split(), **more}


def fixed(name, probability=0.1, **more):
    return {"name": name, "failure": {"kind": "fixed", "probability": probability}, **more}


def event(name, **more):
    return {"name": name, **more}


def document(*nodes, **more):
    """The first node is the top."""
    return {
        "top": nodes[0]["name"],
        "gates": [node for node in nodes if "kind" in node],
        "events": [node for node in nodes if "kind" not in node],
        **more,
    }


#: (A or B) and (A or C), each at 0.1, which gives 0.109.
SHARED_EVENT = document(
    gate("TOP", "and", "L R"), gate("L", "or", "A B"), gate("R", "or", "A C"), *map(fixed, "ABC")
)
TWO_PUMPS = document(
    gate("TOP", "and", "P1 P2"), event("P1", component="pump"), event("P2", component="pump")
)
