"""Places as people hold them: the names of axes, gaps, repeats, CRSs and GIS files."""

import json
import pickle
import sys
import warnings
import zipfile

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely

from hedom_cy import Graph, InputError, k_center, read_graph, solve

from .test_formats import read
from .test_point_files import saved

pytestmark = pytest.mark.filterwarnings("error")
# Three groups, each within 500 m of one of its members.
LONS, LATS = (
    [4.301, 4.3032, 4.3051, 4.362, 4.3641, 4.441],
    [51.201, 51.2018, 51.2003, 51.2305, 51.2311, 51.1702],
)
NAMES = list("abcdef")
TOWNS = geopandas.GeoDataFrame(
    {"name": NAMES, "people": range(1, 7)}, geometry=geopandas.points_from_xy(LONS, LATS), crs=4326
)


def size_of(graph):
    assert graph.n_vertices == 6
    return solve(graph, distance=500).size


def places(data, **options):
    return read(data, format="points", **options)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("stop_lat", "stop_lon"),
        ("INTPTLAT", "INTPTLONG"),
        ("decimalLatitude", "decimalLongitude"),
        ("Latitude (deg N)", "Longitude (deg E)"),
        ("LAT_DD", "LONG_DD"),
        ("Y_lat", "X_lng"),
        ("latitud", "longitud"),
        ("geo.lat", "geo.lng"),
        ("lat83", "lon83"),
        ("Breitengrad", "Längengrad"),
    ],
)
def test_degrees_are_found_by_the_words_in_their_names(lat, lon):
    columns = {
        "code": [7, 900, 12, 4000, 5, 88],
        "plate": range(6),
        lat: LATS,
        "salon": range(6),
        lon: LONS,
    }
    frame = pd.DataFrame(columns)
    for graph in (
        places(frame.to_csv(index=False)),
        places(saved(frame.to_parquet)),
        places(frame.to_csv(index=False), columns=[lat, lon]),
        *map(
            Graph.from_points,
            (frame, pl.DataFrame(columns), pa.table(frame), pa.record_batch(frame)),
        ),
    ):
        assert size_of(graph) == 3


def rows(header, pattern):
    lines = (
        pattern.format(
            k=k,
            name=NAMES[k],
            x=LONS[k],
            y=LATS[k],
            e=round(7e4 * LONS[k]),
            n=round(111e3 * LATS[k]),
        )
        for k in range(6)
    )
    return "\n".join([header, *lines, ""])


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (rows("OBJECTID,POINT_X,POINT_Y,beds", "{k},{e},{n},{k}000"), {}),
        (rows("ycoord;xcoord;beds", "{n};{e};{k}000"), {}),
        (rows("stop_id,Easting (m),Northing (m)", "{k}000,{e},{n}"), {}),
        (rows("GEOID,u,v,population", "9{k}000,{e},{n},{k}000"), {}),
        (rows("WKT,beds", "POINT ({x} {y}),{k}000"), {"metric": "haversine"}),
        (rows("name,lat,lon", "{name},{y},{x},"), {}),
        (rows("name,lat,lon,", "{name},{y},{x},"), {}),
        (rows("#name\tlat\tlon", "{name}\t{y}\t{x}"), {}),
        (rows("name,lat,lon,2020", "{name},{y},{x},{k}"), {}),
        (rows("", "North {name} Clinic,{x},{y}"), {"metric": "haversine"}),
        (rows("id,lat,lon,size", "{k},{y},{x},big").replace("big", '"12 inch', 4), {}),
        (rows("id\tsize\tlat\tlon", '{k}\t"12 inch\t{y}\t{x}'), {}),
        (
            saved(lambda file: np.save(file, np.c_[range(6), LATS, LONS])),
            {"columns": "3,2", "metric": "haversine"},
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_tables_that_are_read_with_no_warning(data, options):
    assert size_of(places(data, **options)) == 3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (rows("name,beds,u,v", "{name},{k}000,{e}.5,{n}.5"), "'beds' would be an axis"),
        (rows("", "{k}7,{e},{n}"), "1 would be an axis"),
        (rows("from_lat,from_lon,to_lat,to_lon", "{y},{x},{y},{x}"), "or in 'to_lon, to_lat'"),
        (rows("nimi,leveys,pituus,ala", "{name},{y},{x},{k}00.5"), "look like degrees"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_doubtful_axes_are_refused_until_they_are_named(data, message):
    with pytest.raises(InputError, match=f"{message}.*`columns`"):
        places(data)
    assert places(data, columns=(2, 3)).n_vertices == places(data, as_is=True).n_vertices == 6


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (rows("name,lat,lon", "{name},{y},{x}") + "g,0,0\n", "left out 1 row at 0, 0"),
        (
            rows("name,lat,lon", "{name},{y},{x}") + "g,NA,NA\nh,,\n",
            "left out 2 rows with no coord",
        ),
        (
            rows("name,stop_id,lat,lon", "a,{k},{y},{x}"),
            "'a' is repeated in 'name', so .* 'stop_id'",
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_tables_that_draw_a_warning(data, message):
    with pytest.warns(UserWarning, match=message):
        assert places(data).n_vertices == 6


def test_what_is_left_out_takes_its_row_number_and_its_values_along():
    frame = pd.DataFrame(
        {"lat": [np.nan, *LATS], "lon": [np.nan, *LONS], "people": [99, 0, 0, 0, 0, 0, 5]}
    )
    with pytest.warns(UserWarning, match="left out 1 row"):
        graphs = Graph.from_points(frame), places(frame.to_csv(index=False, na_rep="NA"))
    for first, graph in enumerate(graphs, 1):
        assert list(graph.labels) == list(range(first, first + 6))
        assert solve(graph, distance=5, budget=1, value="people").vertices == [first + 5]


def test_frames_with_ids_and_repeats():
    frame = pd.DataFrame({"stop_id": [0, 9000], "u": [0.5, 1.5], "v": 0.5}, index=["a", "a"])
    with pytest.warns(UserWarning, match="'a' is repeated"):
        assert solve(Graph.from_points(frame), distance=1).vertices in ([0], [1])
    with pytest.raises(InputError, match="'a' is repeated in 'name'"):
        places(rows("name,lat,lon", "a,{y},{x}"), label_attribute="name")


def test_a_reading_is_judged_by_its_result():
    plane = np.c_[LONS, LATS]
    with pytest.raises(InputError, match=r"look like degrees.*metric='haversine'"):
        solve(Graph.from_points(plane), distance=500)
    assert solve(Graph.from_points(TOWNS), distance=5e5).size == 1
    assert solve(Graph.from_points(plane, as_is=True), distance=500).size == 1
    assert solve(Graph.from_points(plane, metric="euclidean"), distance=500).size == 1
    assert solve(Graph.from_points(plane), distance=0.1).size == 1


def test_word_vectors_may_be_named_by_any_sign():
    body = "".join(
        f"{word} {' '.join(map(str, row + 0.5))}\n"
        for word, row in zip('#",%7', np.eye(5, 12), strict=True)
    )
    for data in (body, "5 12\n" + body):
        assert list(places(data, metric="cosine").labels) == list('#",%7')
    with pytest.raises(InputError, match="promises 6 vectors"):
        places("6 12\n" + body)


def geojson(frame, crs):
    return json.dumps(
        json.loads(frame.set_crs(None, allow_override=True).to_json(drop_id=True)) | {"crs": crs}
    )


def named(crs):
    return {"type": "name", "properties": {"name": crs}}


@pytest.mark.parametrize("crs", [4326, 4283, 7844, 4807, 32631, 31370, "EPSG:32631+5773"])
@pytest.mark.parametrize("form", ["frame", "geojson", "gpkg", "shp", "zip", "parquet", "arrow"])
def test_every_form_in_every_crs(form, crs, tmp_path):
    frame, path = TOWNS.to_crs(crs), tmp_path / f"towns.{form}"
    if form == "frame":
        graph = Graph.from_points(frame.set_index("name"))
    elif form == "geojson":
        graph = places(
            geojson(
                frame,
                named(frame.crs.to_wkt() if "+" in str(crs) else f"urn:ogc:def:crs:EPSG::{crs}"),
            )
        )
    elif form in ("parquet", "arrow"):
        frame.to_parquet(path, geometry_encoding="WKB" if form == "parquet" else "geoarrow")
        graph = read_graph(path, format="points")
    else:
        frame.to_file(path.with_suffix(".shp") if form == "zip" else path)
        if form == "zip":
            parts = list(tmp_path.iterdir())
            with zipfile.ZipFile(path, "w") as archive:
                for part in parts:
                    archive.write(part, f"data/{part.name}")
        graph = read_graph(path, format="points")
    graph = pickle.loads(pickle.dumps(graph))
    assert size_of(graph) == 3 and solve(graph, distance=5, budget=1, value="people").vertices == [
        "f"
    ]
    assert k_center(graph, 1).distance == pytest.approx(
        k_center(Graph.from_points(TOWNS), 1).distance, rel=0.01
    )


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (TOWNS.translate(-78.3, -10.5).to_crs(2263), "US survey foot"),
        (TOWNS.set_geometry(geopandas.points_from_xy(LONS, LATS, range(6)), crs=4326), "heights"),
    ],
    ids=["feet", "heights"],
)
def test_geometries_that_draw_a_warning(frame, message):
    with pytest.warns(UserWarning, match=message):
        Graph.from_points(frame)


def test_a_shape_stands_for_a_point_on_it():
    ring = shapely.Point(0, 0).buffer(2).difference(shapely.Point(0, 0).buffer(1.5))
    hook = shapely.LineString([(0, 0), (3, 0), (3, 3)])
    shapes = [
        ring,
        hook,
        shapely.MultiPolygon([ring, shapely.box(5, 5, 7, 6)]),
        shapely.MultiPoint([(1, 1), (9, 9)]),
    ]
    shapes.append(shapely.GeometryCollection([hook]))
    points = places(geopandas.GeoSeries(shapes).to_json())._model.points
    assert shapely.distance(shapes, shapely.points(points)).max() < 1e-12


def test_which_crss_are_the_same_and_which_are_unknown(monkeypatch):
    Graph.from_points(TOWNS, TOWNS.to_crs("OGC:CRS84"))
    with pytest.raises(InputError, match="look like degrees"):
        solve(places(geojson(TOWNS, None)), distance=500)
    with pytest.raises(InputError, match="'EPSG:1' is not known"):
        places(geojson(TOWNS, named("EPSG:1")))
    with pytest.raises(InputError, match="`columns` does not apply to GeoJSON"):
        places(TOWNS.to_json(), columns="1,2")
    plain, australian = TOWNS.to_json(), geojson(TOWNS, named("EPSG:7844"))
    for module in ("pyproj", "pyogrio", "shapely"):
        monkeypatch.setitem(sys.modules, module, None)
    assert size_of(places(plain)) == 3
    with pytest.raises(ImportError, match=r"'EPSG:7844' needs the 'geo' extra"):
        places(australian)


def test_a_geopackage_of_several_layers_and_damaged_files(tmp_path):
    path = tmp_path / "both.gpkg"
    TOWNS.to_file(path, layer="towns")
    TOWNS[:2].to_file(path, layer="depots")
    with pytest.raises(InputError, match=r"'towns', 'depots'.*`sheet`"):
        read_graph(path, format="points")
    assert read_graph(path, format="points", sheet="depots").n_vertices == 2
    (tmp_path / "lone.shp").write_bytes(b"\0\0\x27\x0a" + bytes(96))
    with warnings.catch_warnings(action="ignore"):
        for data in (path.read_bytes()[:3000], saved(TOWNS.to_parquet)[:-20]):
            with pytest.raises(InputError, match="can be read"):
                places(data)
        with pytest.raises(InputError, match=r"lone\.shp: not a GIS file"):
            read_graph(tmp_path / "lone.shp", format="points")
