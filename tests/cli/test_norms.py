"""Profiles that are typed, and profiles that are built from a control group."""

import statistics

import pytest

import syncsuite
from syncsuite.features import Analysis, Value
from syncsuite.model import InputError, Participant, Stride
from syncsuite.protocol.norms import load_profile
from syncsuite.report.sheet.record import InputFile, Sheet
from syncsuite.report.sheet.values import write_values

SPEEDS_MPS = [1 + n / 20 for n in range(10)]


def typed(tmp_path, norm, top=""):
    text = f'name = "a"\norigin = "b"\n{top}\n[tests.walk.features]\nspeed_mps = {{ {norm} }}'
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    return load_profile(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("norm", "top", "grades"),
    [
        ("mean = 10, sd = 2", "", "ryygggyyr"),
        ("mean = 10, sd = 2, bad = 'high'", "", "ggggggyyr"),
        ("mean = 10, sd = 2, bad = 'low'", "", "ryygggggg"),
        ("mean = 10, sd = 2", "green_sd = 2\nyellow_sd = 3", "ygggggggy"),
        ("green = [8, 10], yellow = [7, 14]", "", "rryggyyyr"),
    ],
)
def test_grades(tmp_path, norm, top, grades):
    profile = typed(tmp_path, norm, top)
    bands = profile.bands(profile.tests["walk"].features["speed_mps"])
    assert "".join(bands.grade(v)[0] for v in (5, 6, 7, 8, 10, 12, 13, 14, 15)) == grades


@pytest.mark.parametrize(
    ("norm", "top", "message"),
    [
        ("mean = 1", "", "'speed_mps' in .tests.walk.features. has 'mean'"),
        ("mean = 1, sd = 1, green = [1, 2]", "", "either"),
        ("mean = 1, sd = 0", "", "'sd'.*greater than 0"),
        ("mean = nan, sd = 1", "", "'mean'.*finite"),
        ("meen = 1, sd = 1", "", "Did you mean 'mean'"),
        ("mean = 1, sd = 1, bad = 'hihg'", "", "Did you mean 'high'"),
        ("green = [2, 1], yellow = [0, 3]", "", "two rising numbers"),
        ("green = [1], yellow = [0, 3]", "", "two rising numbers"),
        ("green = [1, 2], yellow = [2, 3]", "", "does not hold the green"),
        ("mean = 1, sd = 1", "green_sd = 3", "less than"),
        ("mean = 1, sd = 1", "format_version = 2", "format_version"),
    ],
)
def test_mistakes_are_explained(tmp_path, norm, top, message):
    with pytest.raises(InputError, match=message):
        typed(tmp_path, norm, top)


@pytest.fixture
def table(tmp_path):
    """Ten controls and a patient. One control has three trials, and one value was refused."""
    rows = [f"{n:02},walk,phone,speed_mps,{v}" for n, v in enumerate(SPEEDS_MPS)]
    rows += [f"{n:02},walk,phone,step_count,8" for n in range(10)]
    rows += [f"00,walk,phone,speed_mps,{v}" for v in (0.5, 1.5, "")]
    rows += [
        "00,walk,phone,cadence_spm,99",
        "P,walk,phone,speed_mps,0.2",
        "00,walk,lab,speed_mps,9",
    ]
    path = tmp_path / "features.csv"
    path.write_text("\n".join(["participant,test,system,feature,value", *rows]), encoding="utf-8")
    return path


def test_each_person_counts_once(cli, table, tmp_path):
    out, group = tmp_path / "a.toml", ",".join(f"{n:02}" for n in range(10))
    origin = 'Our "own" \\ 対照\n群'
    done = cli("norms", table, "--out", out, "--system", "phone", "--participants", group,
               "--origin", origin, "--json")  # fmt: skip
    assert done.status == 0
    assert set(done.json["left_out"]) == {"walk.step_count", "walk.cadence_spm"}
    profile = load_profile(out)
    norm = profile.tests["walk"].features["speed_mps"]
    expected = (statistics.mean(SPEEDS_MPS), statistics.stdev(SPEEDS_MPS), 10)
    assert (norm.mean, norm.sd, norm.n) == pytest.approx(expected, rel=1e-5)
    assert profile.origin == origin


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "several systems: phone, lab"),
        (["--system", "fone"], "Did you mean 'phone'"),
        (["--system", "phone", "--participants", "00,01"], "largest group has 2"),
        (["--system", "phone", "--participants", "00,Q"], "'Q' has no values"),
    ],
)
def test_a_doubtful_group_is_refused(cli, table, tmp_path, options, message):
    done = cli("norms", table, "--out", tmp_path / "a.toml", *options)
    assert (done.status, message in done.err) == (1, True)
    assert not (tmp_path / "a.toml").exists()


def test_the_values_of_single_tests_make_a_profile(tmp_path):
    def written(name, speed_mps, distance_m=10.0):
        features, strides = {"speed_mps": Value(speed_mps, "trunk")}, (Stride(0, 1, None, 50),)
        sheet = Sheet(
            test="walk",
            activity="walk",
            analysis=Analysis(True, features=features, strides=strides),
            participant=Participant(name),
            distance_m=distance_m,
            files=[InputFile("chest", "a.csv")],
        )
        write_values(sheet, path := tmp_path / f"{speed_mps}.csv")
        return path

    names, out = [f"={n}" for n in range(10)], tmp_path / "a.toml"
    files = list(map(written, names, SPEEDS_MPS))
    assert syncsuite.norms(files, out, participants=names).profile == load_profile(out)
    walk = load_profile(out).tests["walk"]
    assert (walk.n, walk.system, walk.distance_m) == (10, "chest", 10)
    assert walk.features["speed_mps"].mean == pytest.approx(1.225)
    assert walk.features["speed_mps"].sources == ("trunk",)
    with pytest.raises(InputError, match="4 m and 10 m"):
        syncsuite.norms([*files, written("a", 2.0, 4.0)], out)
    with pytest.raises(InputError, match="without a participant"):
        syncsuite.norms([*files, written("", 3.0)], out)


def test_only_a_profile_is_replaced(table, tmp_path):
    out = tmp_path / "study.toml"
    out.write_text('name = "Ours"', encoding="utf-8")
    with pytest.raises(InputError, match="would be lost"):
        syncsuite.norms(table, out, system="phone")
    assert out.read_text(encoding="utf-8") == 'name = "Ours"'
    for name in ("first", "second"):
        syncsuite.norms(table, tmp_path / "a.toml", system="phone", name=name)
    assert load_profile(tmp_path / "a.toml").name == "second"
