"""What the vehicles have done before a replan, as the kernels' tables."""

import numpy as np

from metaroute.engine.plugins.route_views import RouteViews
from metaroute.kernels.costing.data import BEGINNING, LEG, Data, Pasts
from metaroute.model.plugin_views.itinerary import Leg
from metaroute.model.plugin_views.sequel import Sequel


def pack_pasts(data: Data, sequel: Sequel) -> RouteViews:
    """Returns the views that the plugins get, which are of the whole day."""
    longest = max(len(each.legs) for each in sequel.beginnings)
    day = np.zeros(longest + len(data.legs), LEG)
    views, rows, legs = RouteViews(sequel.whole, data, day), [], list[Leg]()
    for each in sequel.beginnings:
        rows.append((each.vehicle_type, len(legs), len(each.legs), each.start))
        legs += each.legs
    data.pasts = Pasts(
        beginnings=np.array(rows, BEGINNING),
        legs=views.as_walked(legs),
        sources=sequel.sources,
        first_anchor=sequel.anchors.start,
        end_anchor=sequel.anchors.stop,
        day=day,
    )
    data.has_pasts = True
    return views
