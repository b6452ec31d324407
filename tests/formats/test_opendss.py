import pytest

from pmuplace.core.errors import InputError
from pmuplace.core.formats.reading import read_path

from .fixtures import CORRIDORS, DSS, ZIBS, noted, read, zipped

LOADS = "New Load.p bus1=20.1 kw=40000\nNew Load.q bus1=50 kw=25000\n"
MASTER = DSS.replace(LOADS, "Redirect ..\\Shared\\LOADS.dss\nBusCoords xy.csv\n")
MODEL = {"feeder/Master.dss": MASTER, "shared/loads.DSS": LOADS, "feeder/XY.csv": "10, 1, 2\n"}


@pytest.mark.parametrize(
    ("commands", "there"),
    [
        ("Open Line.b 1", False),
        ("open line.B terminal=2", False),
        ("Open Line.b 1\nClose Line.b 1", True),
        ("Open Line.b 1 2", True),
        ("Open Line.b 1 1\nOpen Line.b 1 2\nOpen Line.b 1 3", False),
        ("Edit Line.b enabled=false", False),
        ("Line.b.enabled=no", False),
        ("BatchEdit Line.^b enabled=no", False),
        ("New SwtControl.s SwitchedObj=Line.b Action=open", False),
    ],
)
def test_open_commands_are_followed(commands, there):
    assert (("10", "30") in read("a.dss", DSS + commands).corridors) == there


def test_redirects_resolve_in_a_zip_in_loose_files_and_on_disk(tmp_path):
    for name, text in MODEL.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    loose = [part for name, text in reversed(MODEL.items()) for part in (name.split("/")[1], text)]
    for grid in (
        read("model.zip", zipped(MODEL)),
        read(*loose),
        read_path(tmp_path / "feeder/Master.dss"),
    ):
        assert (grid.corridors, grid.zibs, grid.xy[0].tolist()) == (CORRIDORS, ZIBS, [1, 2])


def test_an_upload_neither_reads_nor_writes_the_disk(tmp_path):
    (tmp_path / "loads.dss").write_text(LOADS)
    with pytest.raises(InputError, match=r"Line 21: it redirects to .* not there"):
        read(str(tmp_path / "a.dss"), DSS + f"Redirect {tmp_path / 'loads.dss'}")
    read("a.dss", DSS + f"Export voltages {tmp_path / 'out.csv'}\nSave circuit dir={tmp_path}")
    assert [path.name for path in tmp_path.iterdir()] == ["loads.dss"]


def test_a_circle_of_redirects_is_refused():
    with pytest.raises(InputError, match=r"b\.dss\. Line 1: .* circle"):
        read("a.dss", DSS + "Redirect b.dss", "b.dss", "Redirect a.dss")


def test_a_controlled_capacitor_is_an_injection():
    assert read("a.dss", DSS + "New CapControl.k capacitor=c").zibs == ("40",)


def test_three_windings_make_a_star_but_a_centre_tap_does_not():
    grid = read(
        "a.dss",
        DSS + "New Transformer.x phases=1 windings=3 buses=[50.1 s.1.0 S.0.2] kvs=[63.5 .12 .12]\n"
        "New Transformer.y windings=3 buses=[40 m n] kvs=[110 20 10]",
    )
    assert ("50", "s") in grid.corridors
    assert grid.ids(grid.star) == ("star-40-m-n",)
    assert grid.kv[grid.position["m"]] == 20


def test_of_two_circuits_the_master_is_taken_or_none():
    assert noted(read("master.dss", DSS, "other.dss", DSS), "and not other.dss")
    with pytest.raises(InputError, match="each define a circuit"):
        read("one.dss", DSS, "other.dss", DSS)


def test_the_master_is_the_top_of_the_model_and_not_a_study_of_it():
    source, rest = DSS.split("New Line.a")
    scripts = {
        "stray.dss": "New Line.z bus1=10 bus2=50",
        "source.dss": source,
        "feeder.dss": f"Redirect source.dss\nNew Line.a{rest}",
        "run.dss": "Compile feeder.dss\nOpen Line.b",
    }
    assert read("model.zip", zipped(scripts)).corridors == CORRIDORS
