"""The body is what a viewer shows: no page, frame or hidden part, and no outline dropped."""

import zipfile
from pathlib import Path

import ezdxf
import numpy as np
import openpyxl
import pytest
import trimesh
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

import cyibm as ib

pytestmark = pytest.mark.usefixtures("in_tmp")

BODY = '<path d="M20 20 H60 L20 40 Z" fill="black"/>'  # 400
OUTLINE = '<path d="M20 20 H60 L20 40 Z" fill="none" stroke="{}"/>'
OTHER = '<rect x="70" y="5" width="20" height="20" {}/>'
PAGE = '<rect width="100%" height="100%" fill="{}"/>'


def svg(content, size='width="100" height="50"'):
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 100 50">'
    Path("a.svg").write_text(f"{head}{content}</svg>")
    return ib.read_shape("a.svg")


@pytest.mark.parametrize(
    "content",
    [
        PAGE.format("white") + BODY,
        PAGE.format("#eee") + OUTLINE.format("black"),
        PAGE.format("#212830") + OUTLINE.format("white"),
        PAGE.format("black") + BODY.replace("black", "white"),
        '<rect x="2" y="2" width="96" height="46" fill="none" stroke="red"/>' + BODY,
        '<rect x="2" y="2" width="96" height="46" fill="none" stroke="red"/>'
        + OUTLINE.format("black"),
        *(
            BODY + OTHER.format(style)
            for style in ('display="none"', 'visibility="hidden"', 'opacity="0"', 'fill="none"')
        ),
        BODY + f'<g style="display:none">{OTHER.format("")}</g>',
        BODY + f"<defs>{OTHER.format('')}</defs><symbol>{OTHER.format('')}</symbol>",
        BODY + '<line x1="0" y1="25" x2="100" y2="25" stroke="blue"/>',
        '<path d="M20 20 H60 L20 40 V20.2" fill="none" stroke="black"/>',
        BODY + OTHER.format('fill="none" stroke="white"'),
        BODY + '<path d="M0 0H100V50H0z M1 1V49H99V1z"/>',
        '<rect width="100" height="50" rx="6" fill="#ddd"/>' + BODY,
        '<rect x="15" y="15" width="50" height="30" fill="none" stroke="red"/>'
        + OUTLINE.format("red"),
        2 * OUTLINE.format("black"),
        f'<g transform="translate(-20) skewX(30)">{BODY}</g>',
    ],
)
def test_an_svg_gives_its_ink(content):
    assert svg(content).area == pytest.approx(400, rel=1e-6)


def test_a_skewed_circle_keeps_its_area_and_stated_units_give_metres():
    assert svg('<circle cx="30" cy="25" r="10" transform="skewX(45)"/>').area == pytest.approx(
        100 * np.pi, rel=1e-3
    )
    assert svg(BODY, 'width="10cm" height="5cm"').area == pytest.approx(400e-6, rel=1e-5)


def test_an_open_outline_beside_a_closed_one_is_refused():
    with pytest.raises(ib.CaseError, match="stays open between"):
        svg(OTHER.format("") + '<path d="M20 20 H60 L20 40 V26" fill="none" stroke="black"/>')


@pytest.mark.parametrize("suffix", ["svg", "png"])
@pytest.mark.parametrize("axes", ["on", "off"])
@pytest.mark.parametrize("style", ["line", "fill", "edged"])
def test_a_matplotlib_figure_gives_the_shape_that_it_plots(suffix, axes, style):
    angles, figure = np.linspace(0, 2 * np.pi, 200), Figure()
    ax = figure.add_subplot(aspect="equal")
    draw = ax.plot if style == "line" else ax.fill
    draw(
        2 * np.cos(angles), np.sin(angles), **{"fc": "0.85", "ec": "k"} if style == "edged" else {}
    )
    ax.axis(axes)
    figure.savefig(f"a.{suffix}")
    assert ib.read_shape(f"a.{suffix}", 4).area == pytest.approx(2 * np.pi, rel=0.005)


def plate(units=0):
    drawing = ezdxf.new(setup=True, units=units)
    for start, end in zip(
        corners := [(0, 0), (40, 0), (40, 10), (0, 10)], corners[1:], strict=False
    ):
        drawing.modelspace().add_line(start, end)
    drawing.modelspace().add_circle((20, 5), 2)
    return drawing


@pytest.mark.parametrize("flaw", ["gap", "doubled", "frozen", "off", "invisible", "sheet", "guide"])
def test_a_dxf_gives_its_visible_outlines(flaw):
    drawing = plate()
    space, layer = drawing.modelspace(), drawing.layers.add("other")
    space.add_line((0, 10), (0, 0.05 * (flaw == "gap")))
    if flaw == "doubled":
        space.add_line((40, 10), (40, 0))
    elif flaw == "sheet":
        space.add_lwpolyline([(-99, -99), (198, -99), (198, 111), (-99, 111)], close=True)
        space.add_lwpolyline([(120, -99), (198, -99), (198, -60), (120, -60)], close=True)
    elif flaw != "gap":
        style = {"invisible": {"invisible": 1}, "guide": {"linetype": "CENTER"}}.get(flaw, {})
        space.add_circle((20, 5), 30, {"layer": "other", **style})
        {"frozen": layer.freeze, "off": layer.off}.get(flaw, layer.on)()
    drawing.saveas("a.dxf")
    assert ib.read_shape("a.dxf").area == pytest.approx(400 - 4 * np.pi, rel=1e-4)


def test_a_dxf_states_its_units_and_may_not_leave_its_largest_outline_open():
    (drawing := plate(ezdxf.units.IN)).saveas("a.dxf")
    with pytest.raises(ib.CaseError, match="stays open"):
        ib.read_shape("a.dxf")
    drawing.modelspace().add_line((0, 10), (0, 0))
    drawing.saveas("a.dxf")
    assert ib.read_shape("a.dxf").bounds[1] == pytest.approx((40 * 0.0254, 0.254))


def test_a_dxfs_hatch_counts_once_with_or_without_an_outline():
    space = (drawing := ezdxf.new(units=0)).modelspace()
    space.add_lwpolyline(corners := np.array([(0, 0), (40, 0), (0, 20)]), close=True)
    for shift in (0, 50):
        space.add_hatch().paths.add_polyline_path(corners + shift)
    drawing.saveas("a.dxf")
    assert ib.read_shape("a.dxf").area == 800


def test_a_pngs_line_with_a_small_gap_is_an_outline():
    picture = Image.new("L", (400, 300), 255)
    ImageDraw.Draw(picture).line([(100, 54), (100, 250), (300, 250), (300, 50), (100, 50)], 0, 3)
    picture.save("a.png")
    assert ib.read_shape("a.png").area == pytest.approx(40_000, rel=0.01)


def test_a_dxf_may_have_an_old_header_and_no_markers_as_openscads_has():
    tags = "0 SECTION 2 HEADER 9 $ACADVER 1 AC1006 0 ENDSEC 0 SECTION 2 ENTITIES 0 LWPOLYLINE 8 0"
    tags += " 90 3 70 1 10 0 20 0 10 40 20 0 10 0 20 20 0 ENDSEC 0 EOF"
    Path("a.dxf").write_text("\n".join(tags.split()) + "\n")
    assert ib.read_shape("a.dxf").area == 400


@pytest.mark.parametrize("card", [None, "white"])
def test_a_png_on_nothing_gives_its_ink(card):
    picture = Image.new("RGBA", (300, 200))
    ImageDraw.Draw(picture).rounded_rectangle((5, 5, 295, 195), 20, card, width=0)
    ImageDraw.Draw(picture).ellipse((50, 50, 249, 149), "black")
    picture.save("a.png")
    assert ib.read_shape("a.png").area == pytest.approx(5000 * np.pi, rel=0.01)


def test_a_workbook_gives_its_visible_cells_whatever_range_it_states():
    book = openpyxl.Workbook()
    hidden, sheet = book.active, book.create_sheet()
    for row in [("x", "y"), (0, 0), (2.125, 0), (9, 9), (2.125, 200), (0, 200)]:
        hidden.append(row[::-1])
        sheet.append(row)
    hidden.sheet_state, sheet.row_dimensions[4].hidden, book.active = "hidden", True, 1
    sheet["Z1048576"].number_format = "0.00"
    book.save("a.xlsx")
    with zipfile.ZipFile("a.xlsx") as old, zipfile.ZipFile("b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"A1:Z1048576", b"A1:A1"))
    assert ib.read_shape("a.xlsx").area == ib.read_shape("b.xlsx").area == 425


def write_3mf(objects, build, unit="inch"):
    space = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
    model = f'<model unit="{unit}" xmlns="{space}"><resources>{objects}</resources>'
    with zipfile.ZipFile("a.3mf", "w") as file:
        file.writestr("3D/3dmodel.model", f"{model}<build>{build}</build></model>")


def cube(number, kind):
    box = trimesh.creation.box((number, 1, 1))
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in box.vertices)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in box.faces)
    mesh = f"<mesh><vertices>{points}</vertices><triangles>{faces}</triangles></mesh>"
    return f'<object id="{number}" type="{kind}">{mesh}</object>'


def test_a_3mf_has_its_unit_and_no_supports():
    write_3mf(cube(1, "model") + cube(2, "support"), '<item objectid="1"/><item objectid="2"/>')
    assert ib.read_shape("a.3mf").volume == pytest.approx(0.0254**3)


def test_copies_of_copies_are_counted_before_they_are_made():
    uses = [10 * f'<component objectid="{n}"/>' for n in range(1, 10)]
    parts = [
        f'<object id="{n}"><components>{u}</components></object>' for n, u in enumerate(uses, 2)
    ]
    write_3mf(cube(1, "model") + "".join(parts), '<item objectid="10"/>')
    with pytest.raises(ib.CaseError, match="10,000,000 triangles"):
        ib.read_shape("a.3mf")
    groups = "".join(f'<g id="g{n + 1}">' + 10 * f'<use href="#g{n}"/>' + "</g>" for n in range(9))
    with pytest.raises(ib.CaseError, match="200,000 elements"):
        svg(f'<g id="g0">{BODY}</g>{groups}')


DIAMOND = [("0", "0"), ("1_250@5", "-300"), ("2_501", "0"), ("1_250@5", "300")]


@pytest.mark.parametrize(
    ("separator", "group", "point"),
    [",,.", ";.,", "; ,", ";\u00a0,", "\t ,", ";'.", "\t,.", (",", "", ".")],
)
@pytest.mark.parametrize("units", [None, ("-", "-"), ("[-]", "[-]"), ("mm", "mm")])
def test_a_table_may_group_its_thousands_and_give_units(separator, group, point, units):
    rows = [("x", "y"), *[units] * bool(units), *DIAMOND]
    cells = [[cell.replace("_", group).replace("@", point) for cell in row] for row in rows]
    lines = [separator.join(f'"{c}"' if separator in c else c for c in row) for row in cells]
    Path("a.csv").write_text("\n".join(lines), "utf-8")
    assert ib.read_shape("a.csv").area == 750300


@pytest.mark.parametrize(
    "text", ['0,0\n"1,250",-300\n"2,500",0\n"1,250",300', "0;0\n1.250;-300\n2.500;0\n1.250;300"]
)
def test_thousands_that_may_be_decimals_are_refused(text):
    Path("a.csv").write_text(text)
    with pytest.raises(ib.CaseError, match=r"line 2: .*thousands"):
        ib.read_shape("a.csv")


@pytest.mark.parametrize("text", ["0 0\n2.500 0\n0 2", "0,000;0,000\n2,500;0,000\n0,000;2,000"])
def test_three_decimals_are_no_thousands(text):
    Path("a.csv").write_text(text)
    assert ib.read_shape("a.csv").area == 2.5


@pytest.mark.parametrize("remark", ["\n(9%)\nFor a glider", "9 %", "\n1985", "(1985)"])
def test_a_remark_may_follow_a_whole_table(remark):
    Path("a.dat").write_text(f"Thin\n1 0\n0.3 0.05\n0 0\n0.3 -0.05\n1 0\n{remark}\n")
    assert ib.read_shape("a.dat").area == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("encoding", "minus"), [("utf-8", "\u2212"), ("utf-16", "\u2212"), ("cp1252", "\u2013")]
)
def test_a_printers_minus_sign_is_read_in_any_encoding(encoding, minus):
    Path("a.csv").write_text("-1,0\n1,-1\n1,1".replace("-", minus), encoding)
    assert ib.read_shape("a.csv").bounds == ((-1, -1), (1, 1))
