"""Carries a pumping station from nothing to a report, through the REST API. Its figures are made up.

    RCM_TOKEN=$(rcm create_token USERNAME) python pumping_station.py http://127.0.0.1:8000

It needs the CSV files beside it, and writes report.html in the current folder.
"""

import json
import os
import sys
import time
import uuid
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

HERE = Path(__file__).parent
YEAR = 8760
base = f"{sys.argv[1].rstrip('/')}/api/v1/studies/"


def call(method, route, body=b"", kind="application/json"):
    headers = {"Authorization": f"Token {os.environ['RCM_TOKEN']}", "Content-Type": kind}
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    try:
        with urlopen(Request(base + route, data, headers, method=method)) as reply:
            return (
                json.load(reply) if reply.headers.get_content_type() == "application/json" else reply.read()
            )
    except HTTPError as error:
        sys.exit(f"{method} {route}: {error.code} {error.read().decode()}")


def get(route):
    return call("GET", route)


def post(route, **fields):
    return call("POST", route, fields)


def upload(route, path, mapping):
    """`mapping` says which column a header means, where the site would not know."""
    edge = uuid.uuid4().hex
    part = f"--{edge}\r\nContent-Disposition: form-data; name="
    head = f'{part}"mapping"\r\n\r\n{json.dumps(mapping)}\r\n{part}"file"; filename="{path.name}"\r\n\r\n'
    body = head.encode() + path.read_bytes() + f"\r\n--{edge}--\r\n".encode()
    return call("POST", route, body, f"multipart/form-data; boundary={edge}")


def compute(record):
    """Queues the record's analysis, waits for a worker, and gives the result."""
    job = post(f"{record}run/", seed=1)
    while job["state"] in ("queued", "running"):
        time.sleep(0.3)
        job = get(f"jobs/{job['id']}/")
    if job["state"] != "done":
        sys.exit(f"{record}: {job['state']} {job['error']}")
    return get(f"{record}result/")["result"]


# The study and its assets
study = post("", name="Riverside pumping station", time_unit="hour", currency="EUR")
base += f"{study['slug']}/"
print("Study:", study["slug"])
upload("assets/import/", HERE / "asset-register.csv", {"Tag No.": "code", "Equipment description": "name"})
upload("functional-failures/import/", HERE / "functional-failures.csv", {})
seal = get("assets/?code=P-101-S")["results"][0]

# Ten people screen the failures, and then rate the risk of those that are kept
screening = post("surveys/", title="Which failures matter?", preset="suitability", from_failures=True)
items = get(f"survey-items/?survey={screening['id']}")["results"]
post(f"surveys/{screening['id']}/state/", state="open")
for _ in range(10):
    levels = {item["code"]: 2 if "nois" in item["text"] else 5 for item in items}
    post(f"surveys/{screening['id']}/responses/", answers={"suitability": levels})
post(f"surveys/{screening['id']}/state/", state="closed")

rating = post(f"surveys/{screening['id']}/create-rating/", title="How bad, and how often?")
items = get(f"survey-items/?survey={rating['id']}")["results"]
scales = get(f"survey-scales/?survey={rating['id']}")["results"]
post(f"surveys/{rating['id']}/state/", state="open")
for person in range(10):
    worst = ("No flow", "No power")
    levels = {item["code"]: (3 if item["text"].startswith(worst) else 1) + person % 2 for item in items}
    post(f"surveys/{rating['id']}/responses/", answers={scale["key"]: levels for scale in scales})
post(f"surveys/{rating['id']}/state/", state="closed")
post(f"surveys/{rating['id']}/mark-significant/")
no_flow, no_power = (each for each in get("functional-failures/")["results"] if each["significant"])

# Life data: the seal's ages at failure, and of those that still work
lives = post("life-data/", name="Seals", component=seal["id"])
upload(f"life-data/{lives['id']}/records/import/", HERE / "seal-lives.csv", {})
compute(f"life-data/{lives['id']}/")
seal = post(f"life-data/{lives['id']}/adopt/", distribution="weibull")
print(f"Seal: Weibull shape {seal['shape']:.2f}, scale {seal['scale']:.0f} h")

# Two fault trees. An event takes its failure model from its component, or is the top event of another tree.
power = {
    "top": "NO-POWER",
    "gates": [{"name": "NO-POWER", "kind": "and", "inputs": ["MAINS", "DIESEL"]}],
    "events": [{"name": "MAINS", "component": "E-201"}, {"name": "DIESEL", "component": "G-201"}],
}
power_tree = post("fault-trees/", functional_failure=no_power["id"], mission_time=YEAR, document=power)
flow = {
    "top": "NO-FLOW",
    "gates": [
        {"name": "NO-FLOW", "kind": "or", "inputs": ["PUMPS", "POWER"]},
        {"name": "PUMPS", "kind": "and", "inputs": ["DUTY", "STANDBY"]},
        {"name": "DUTY", "kind": "or", "inputs": ["SEAL", "BEARING"]},
    ],
    "events": [
        {"name": "SEAL", "component": "P-101-S"},
        {"name": "BEARING", "component": "P-101-B"},
        {"name": "STANDBY", "component": "P-102"},
        {"name": "POWER", "transfer": power_tree["code"]},
    ],
}
flow_tree = post("fault-trees/", functional_failure=no_flow["id"], mission_time=YEAR, document=flow)
for tree in (power_tree, flow_tree):
    result = compute(f"fault-trees/{tree['id']}/")
    print(f"{tree['name']}: {result['probability']:.4f} in a year")
call("PUT", f"fault-trees/{flow_tree['id']}/key-components/", {"components": [seal["code"]]})

# FMECA: a row for the key component, the decision logic, and its task
worksheet = post("worksheets/", name="Pump set", preset="beta_by_severity")
(mode,) = post(f"worksheets/{worksheet['id']}/key-components/")["added"]
call("PATCH", f"failure-modes/{mode}/", {"failure_mode": "Leaks", "pattern": "wear_out", "severity": "II"})
walk = get(f"failure-modes/{mode}/decision/")
while question := walk["question"]:
    answer = "operational" if question == "consequence" else "yes"
    walk = post(f"failure-modes/{mode}/decision/", question=question, answer=answer)
task = post(
    "tasks/", mode=mode, kind=walk["outcome"], interval=720, duration=1, pf_interval=1000, detection=0.9
)

# Simulate the task as a strategy, beside scheduled replacement and run-to-failure
inspecting = post("strategies/from-task/", task=task["id"])
call("PATCH", f"strategies/{inspecting['id']}/", {"labour_rate": 60, "horizon": 20 * YEAR})
same = {"component": seal["id"], "labour_rate": 60, "horizon": 20 * YEAR, "pf_interval": 1000}
post("strategies/", name="Replace yearly", replacement_interval=YEAR, current=True, **same)
comparison = get(f"strategy-comparisons/?component={seal['id']}")["results"][0]
for each in compute(f"strategy-comparisons/{comparison['id']}/")["strategies"]:
    print(f"{each['name'] or each['role']}: {each['cost']['value']:.0f} EUR in 20 years")

# Extend that strategy as a net: after a failure, the spare takes two weeks to come
net = post(f"strategies/{inspecting['id']}/open-as-net/")
document = net["document"]
document["places"].append({"id": "no_spare", "name": "Waiting for the spare"})
document["transitions"].append({"id": "deliver", "delay": {"kind": "fixed", "time": 336}})
document["arcs"] += [
    {"transition": "fail", "place": "no_spare", "kind": "output"},
    {"transition": "deliver", "place": "no_spare", "kind": "input"},
    {"transition": "end_corrective", "place": "no_spare", "kind": "inhibitor"},
]
call("PATCH", f"petri-nets/{net['id']}/", {"document": document, "version": net["version"]})
simulation = get(f"petri-net-analyses/?net={net['id']}")["results"][0]
compute(f"petri-net-analyses/{simulation['id']}/")

# The plan, on the station's calendar, and the report
for name, interval in (("Monthly", 730), ("Quarterly", 2190), ("Yearly", YEAR)):
    post("checks/", name=name, interval=interval)
plan = post("plans/", name="Cheapest at today's risk", goal="least_cost")
compute(f"plans/{plan['id']}/")
for each in post(f"plans/{plan['id']}/adopt/")["schedule"]["tasks"]:
    if each["check"]:
        print(f"Adopted: {each['check']}: {each['task']} {each['name']}")
Path("report.html").write_bytes(get("report/"))
