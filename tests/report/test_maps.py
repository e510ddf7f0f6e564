"""Scale bars, GeoJSON, labels and titles."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from metaroute import InputError, Plan, Route, evaluate, run_experiment, simulate, solve
from metaroute.model.travel import EARTH_RADIUS
from metaroute.report import page
from metaroute.report.operator_usage import operators_figure


def one_trip(places, config=None):
    return evaluate(places, Plan((Route(0, (tuple(range(1, len(places))),)),)), config)


def table(**columns):
    places = pd.DataFrame(columns)
    return places.assign(kind=["depot", *["customer"] * (len(places) - 1)])


def texts(figure):
    return [each.get_text() for each in figure.findobj(Text)]


@pytest.mark.parametrize(
    ("latitude", "span", "unit"), [(0, 2, "km"), (60, 0.01, "km"), (-34, 0.5, "mile")]
)
def test_the_scale_bar_is_as_long_as_it_says(latitude, span, unit):
    places = table(lat=[latitude, latitude + span, latitude], lon=[10, 10, 10 + span])
    figure = one_trip(places, {"travel": {"unit": unit, "speed": 50}}).plot()
    figure.draw_without_rendering()
    (axes,) = figure.axes
    (bar,) = (each for each in axes.artists if hasattr(each, "size_bar"))
    length, word = bar.txt_label.get_text().split()
    south, north = axes.transData.transform([(10, latitude), (10, latitude + span)])[:, 1]
    per_pixel = np.radians(span) * EARTH_RADIUS[unit] / (north - south)
    drawn = bar.size_bar.get_children()[0].get_window_extent().width * per_pixel
    assert drawn == pytest.approx(float(length), rel=0.01) and word.startswith(unit)
    assert bar.get_window_extent().y1 < south


def test_geojson_is_for_latitude_and_longitude_only():
    result = one_trip(table(lat=[50, 51], lon=[8, 9]), {"travel": {"speed": 50}})
    lines = [x["geometry"] for x in result.to_geojson()["features"] if "load" in x["properties"]]
    assert lines[0] == {"type": "LineString", "coordinates": [[8, 50], [9, 51], [8, 50]]}
    with pytest.raises(InputError, match="latitude and longitude"):
        one_trip(table(x=[0, 300], y=[0, 400])).to_geojson()


def test_labels_do_not_collide_even_in_a_crowd():
    points = np.random.default_rng(0).normal(0, [[0.3]] * 30 + [[30]] * 10, (40, 2))
    figure = one_trip(
        table(id=[f"Wide Farm {x}" for x in range(40)], x=points[:, 0], y=points[:, 1])
    ).plot()
    figure.draw_without_rendering()
    shown = [each for each in figure.axes[0].texts if each.get_text() and each.get_visible()]
    assert shown[0].get_text() == "Wide Farm 0" and 12 <= len(shown) < 40
    boxes = [each.get_window_extent() for each in shown]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_no_figure_is_titled_dataframe(write, monkeypatch):
    places, budget = table(x=[0, 3, 9], y=[0, 4, 1]), {"stop": {"evaluations": 200}}
    result = solve(places, ["sa-ga", budget])
    figures = [result.plot(kind) for kind in ("routes", "timetable", "convergence")]
    figures.append(simulate(places, result, samples=5).plot())
    assert all(any(text.startswith("2 customers") for text in texts(each)) for each in figures)
    save = page.save_figure
    monkeypatch.setattr(page, "save_figure", lambda x, stem: figures.append(x) or save(x, stem))
    grid = {"grid": {"travel.speed": [1, 2]}, "compare_under": "own"}
    run_experiment({"instances": [places], "variants": ["ga"], "seeds": 2, **grid, **budget}, "out")
    assert len(figures) > 5
    assert not [text for each in figures for text in texts(each) if "DataFrame" in text]


def test_a_leg_across_the_antimeridian_is_cut_there():
    result = one_trip(table(lon=[179, -179, -178], lat=[-16, -18, -16]))
    shapes = [each["geometry"] for each in result.to_geojson()["features"]]
    (lines,) = (each["coordinates"] for each in shapes if each["type"] == "MultiLineString")
    assert lines == [
        [[179, -16], [180, -17]],
        [[-180, -17], [-179, -18], [-178, -16], [-180, -16]],
        [[180, -16], [179, -16]],
    ]


@pytest.mark.parametrize(
    ("vans", "labels"), [(1, {"vehicle 1: lorry", "vehicle 2: van"}), (11, {"11 of van"})]
)
def test_the_map_of_a_mixed_fleet_names_the_types(vans, labels):
    places = table(x=range(vans + 2), y=[0] + [1] * (vans + 1))
    plan = Plan(tuple(Route(min(at, 1), ((at + 1,),)) for at in range(vans + 1)))
    result = evaluate(places, plan, {"fleet": [{"name": "lorry"}, {"name": "van"}]})
    assert labels <= set(texts(result.plot()))


def test_a_name_that_no_font_can_draw_gets_a_note(monkeypatch):
    monkeypatch.setattr("metaroute.report.canvas._fonts", lambda: ["DejaVu Sans"])
    places = table(x=[0, 1], y=[0, 1])
    assert "install" not in " ".join(texts(one_trip(places).plot()))
    places.attrs["name"] = "遗传算法"
    assert "Noto Sans CJK" in " ".join(" ".join(texts(one_trip(places).plot())).split())


def test_short_times_are_shown_as_plain_numbers():
    usage = {"kind": "move", "calls": 10, "accepted": 1, "improved": 1, "seconds": 6e-6}
    ticks = operators_figure({"a": {"swap": usage}}).axes[3].xaxis.get_major_formatter()
    assert ticks(0.6) == "0.6"
