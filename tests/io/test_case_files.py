"""Reading and writing TOML."""

import contextlib
from importlib import resources
from pathlib import Path

import pytest
from builders import box_mesh, in_box
from hypothesis import given
from hypothesis import strategies as st

import cyibm as ib

DATA = Path(__file__).parents[1] / "data"
TEMPLATE = resources.files("cyibm.gallery").joinpath("wedge.toml").read_text()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("cases") / "case.toml"


def read(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return ib.read_case(path)


def round_trip(case, path):
    ib.write_case(case, path)
    return ib.read_case(path)


def test_format_1_opens(in_tmp):
    case = ib.read_case(DATA / "case_format_1.toml")
    assert case.initial == ib.State(1.3, (2 * 1.3**0.5, 0), 1.3)
    assert case.gas == ib.Gas(1.3, 2, ib.Sutherland(0.01, 1, 0.4), 0.8)
    assert case.boundaries["left"] == ib.Inflow(case.initial)
    assert case.boundaries["bottom"] == ib.NoSlipWall(ib.Dirichlet(0.7), (0.1, 0))
    assert case.bodies[0].name == "Flügel"
    assert case.bodies[0].shape.area == 1 / 16
    assert case.bodies[1].shape == ib.Outside(ib.Ellipse(9, 1.8))
    assert case.regions[0].state == case.initial.behind_shock(1.5, gas=case.gas)
    assert case.probes[1] == ib.LineProbe((1, -0.5), (1, 0.5), 5)
    assert case.numerics == ib.Numerics(0.5, "single", ib.ThreeStep(3, 2.5, True, True), "weno")
    assert round_trip(case, in_tmp / "again.toml") == case


@pytest.mark.parametrize("name", ib.gallery.__all__)
def test_the_gallery_reads_back_equal(name, path):
    case = getattr(ib.gallery, name)()
    assert round_trip(case, path) == case


def test_3d_shapes_read_back_equal(path):
    shapes = [ib.Mesh(*box_mesh()), ib.Box(1, 2, 3), ib.Outside(ib.Extruded(ib.Naca("0012"), 2))]
    case = in_box([ib.Body(shape, angle_deg=(1, 2, 3)) for shape in shapes], ndim=3)
    assert round_trip(case, path) == case


@given(st.text(), st.floats(1e-300, 1e300))
def test_any_name_and_number_reads_back_equal(path, name, number):
    case = in_box([ib.Body(ib.Circle(number), name=name)], end_time=number)
    assert round_trip(case, path) == case


def test_a_function_cannot_be_written_and_the_old_file_stays(path):
    path.write_text("precious")
    with pytest.raises(ib.CaseError, match=r"initial\.density is a Python function"):
        ib.write_case(in_box([], initial=ib.State(lambda x, y: 1, (0, 0), 1)), path)
    assert path.read_text() == "precious"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_files_from_windows_editors_read_as_clean_ones(path, encoding, line_end):
    text = "# 15° wedge\n" + TEMPLATE
    assert read(path, text.replace("\n", line_end), encoding) == read(path, text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32", "cp1252"])
def test_a_name_keeps_its_letters(path, encoding):
    case = read(path, TEMPLATE.replace('name = "wedge"', 'name = "Flügel"'), encoding)
    assert case.bodies[0].name == "Flügel"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("end_time", "endtime", "unknown key 'endtime'; did you mean 'end_time'"),
        ("pressure = 400", "presure = 400", "initial: 'presure'; did you mean 'pressure'"),
        ("half_angle_deg", "half_angle", r"bodies\[0\].shape: 'half_angle'; .* 'half_angle_deg'"),
        ("bottom =", "botom =", "did you mean 'bottom'"),
        ('"outflow"', '"outflw"', "boundaries.right: 'outflw'; did you mean 'outflow'"),
        ("pressure = 400", "pressure = -400", "initial: pressure must be a positive number"),
        ("pressure = 400", 'pressure = "400"', "pressure must be a positive number"),
        ("pressure = 400", "", "initial: give pressure"),
        (
            "pressure = 400",
            "pressure = 400\ntemperature = 1",
            "density or temperature, and only one",
        ),
        ('"outflow"', '"periodic"', "right is periodic but boundaries.left is not"),
        ("end_time = 0.3", "", "end_time is missing"),
        ("end_time = 0.3", "end_time = 0,3", r"line \d+.*a point for decimals"),
        ('"outflow"', "\u201coutflow\u201d", "plain quotes"),
        ("[[bodies]]", "[bodies]", r"\[\[bodies\]\]"),
        ("format = 1", "format = 99", "upgrade cyibm"),
        ('type = "wedge", length = 1, half_angle_deg = 15', 'file = "no.dat"', "no.dat: no such"),
    ],
)
def test_mistakes_name_the_file_the_key_and_the_remedy(path, old, new, words):
    with pytest.raises(ib.CaseError, match=f"case.toml: .*{words}") as caught:
        read(path, TEMPLATE.replace(old, new))
    assert "\n" not in str(caught.value)


VALUES = [
    "0",
    "-1",
    "nan",
    "inf",
    "1e999",
    "true",
    '"x"',
    "[]",
    "[[1]]",
    "{}",
    "{type=1}",
    "2020-01-01",
]


def test_any_value_under_any_key_gives_a_case_or_a_case_error(path):
    (path.parent / "diamond.csv").write_bytes((DATA / "diamond.csv").read_bytes())
    lines = (DATA / "case_format_1.toml").read_text(encoding="utf-8").splitlines()
    for index, line in enumerate(lines):
        for value in VALUES if "=" in line else ():
            text = [*lines[:index], f"{line.partition('=')[0]}= {value}", *lines[index + 1 :]]
            with contextlib.suppress(ib.CaseError):
                assert isinstance(read(path, "\n".join(text)), ib.Case)
