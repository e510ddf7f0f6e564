"""Small cases with shipments, batteries and breaks."""

import pytest

SHORT = {"stop": {"evaluations": 1500}}
PAIRS = "P,10,0,1,Q\nQ,30,0,,\nR,20,0,1,T\nT,40,0,,\n"
SHIPMENTS = {"model": {"shipments": True}}
ROAD = "S,10,0,,station\nA,20,0,1,customer\n"
BATTERY = {"capacity": 25, "charge_time": 0.5}
LUNCH = {"length": 30, "earliest": 15, "latest": 25}
EITHER = pytest.mark.parametrize("preset", ["memetic", "sa-ga"])


def with_battery(**changes):
    return {"fleet": {"battery": BATTERY | changes}}
