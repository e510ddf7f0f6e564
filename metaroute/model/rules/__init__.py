"""The features of the model, each declared as a `Rule` in a module of its own.

A module's rules exist once it is imported here.
"""

from metaroute.model.rules.backhauls import BACKHAULS
from metaroute.model.rules.batteries import BATTERY
from metaroute.model.rules.breaks import BREAK
from metaroute.model.rules.depots import CHOOSE_DEPOTS
from metaroute.model.rules.distance import MAX_DISTANCE
from metaroute.model.rules.fleet import (
    ENDS_AT,
    FIXED_COST,
    SEVERAL_TYPES,
    SPEED_FACTOR,
    VEHICLES_FIRST,
)
from metaroute.model.rules.groups import GROUPS, REWRITE
from metaroute.model.rules.loads import PICKUPS, SEVERAL_LOADS
from metaroute.model.rules.optional import OPTIONAL
from metaroute.model.rules.own_models import PLAN_COSTS, PLAN_LIMITS, PLAN_TIMETABLE, TIMETABLE
from metaroute.model.rules.plugins import (
    OWN_CONSTRAINTS,
    OWN_COSTS,
    OWN_LIMITS,
    OWN_OBJECTIVE,
    OWN_SATISFACTION,
)
from metaroute.model.rules.reloads import LOADING_TIME, RELEASES, RELOADS, RELOADS_AT
from metaroute.model.rules.roads import FREE_RETURNS, MISSING_ARCS, SPEED_PROFILE, UNTIMED_RETURNS
from metaroute.model.rules.satisfaction import DISSATISFACTION, FLOOR, WEIGHTS
from metaroute.model.rules.shifts import END, MAX_SHIFT, TIME_COST
from metaroute.model.rules.shipments import SHIPMENTS
from metaroute.model.rules.skills import SKILLS
from metaroute.model.rules.stops import MAX_STOPS
from metaroute.model.rules.uncertainty import ON_TIME, RANDOM_DEMAND, UNCERTAINTY
from metaroute.model.rules.waiting import DEPARTURE, NO_WAITING, PAUSES, WAITING_COST
from metaroute.model.rules.windows import (
    EARLINESS,
    HARD_WINDOWS,
    LATENESS,
    PENALTY_SHAPE,
    SEVERAL_WINDOWS,
)
