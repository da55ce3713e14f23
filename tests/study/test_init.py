"""A drafted study file finds the files that it was drafted from."""

import shutil
from itertools import permutations

import pytest

import syncsuite
from syncsuite.drivers.source import Source
from syncsuite.study import load_study
from syncsuite.study.folders import find_visits

IMU = "time [s],acc_x [g],acc_y [g],acc_z [g]\n" + "".join(f"{n / 50},0,0,1\n" for n in range(9))
PLATE = "time [s],Fz [N]\n" + "".join(f"{n / 50},700\n" for n in range(9))


def copy(source, folder):
    shutil.copytree(source, folder, copy_function=shutil.copyfile)
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o755)
    return folder


def test_the_example_studys_folder_is_drafted_as_its_author_wrote_it(shared, tmp_path, cli):
    copy(shared / "example-study/data", tmp_path / "lab/data")
    assert cli("init", tmp_path / "lab", "--json").json["people"] == ["P01"]
    drafted = load_study(tmp_path / "lab/study.toml")
    written = load_study(shared / "example-study/study.toml").settings
    assert drafted.settings.model_copy(update={"name": written.name}) == written
    assert list(drafted.participants) == ["P01"]


def test_mobilised_cohorts(shared, tmp_path):
    drafted = syncsuite.init(copy(shared / "recordings/mobilised-lab-walks", tmp_path / "lab"))
    assert drafted.people == ("HA-001", "MS-001")
    assert syncsuite.run(drafted.study).trials.status.tolist() == ["ok"] * 6


@pytest.mark.parametrize(
    ("place", "pattern"),
    [("{p}", "{participant}"), ("raw/{p}/{v}", "raw/{participant}/{visit}")],
)
def test_one_file_for_each_trial(tmp_path, place, pattern):
    for person in ("Zoë", "S2"):
        for visit in ("pre", "post"):
            folder = tmp_path / place.format(p=person, v=visit)
            folder.mkdir(parents=True, exist_ok=True)
            for trial in ("walk1", "stand"):
                (folder / f"{person}_{trial}_lumbar.csv").write_text(IMU)
                (folder / f"{person}_{trial}_left_foot.csv").write_text(IMU)
                (folder / f"{person}_{trial}_plate.csv").write_text(PLATE)
    study = load_study(syncsuite.init(tmp_path).study)
    assert study.settings.visits == pattern
    assert set(study.participants) == {"Zoë", "S2"}
    assert {d.site for d in study.settings.devices.values()} == {"lower_back", "foot_left"}
    for visit in find_visits(study, tmp_path / "results"):
        systems = (study.settings.reference, *study.settings.devices.values())
        files = [visit.files(system.files) for system in systems]
        assert [len(found) for found in files] == [2, 2, 2]
        assert len({path for found in files for path in found}) == 6


def test_nothing_is_overwritten(tmp_path, cli):
    assert "no recording" in cli("init", tmp_path).err
    (tmp_path / "back.csv").write_text(IMU)
    (tmp_path / "participants.csv").write_text("participant,height_m\nAda,1.7\n")
    assert cli("init", tmp_path).status == 0
    assert "Ada" in (tmp_path / "participants.csv").read_text()
    assert "there already" in cli("init", tmp_path).err


def drafted_visits(lab, files):
    """Writes a lab, drafts its study, and lists for each visit the files of each system."""
    for name, contents in files.items():
        (lab / name).parent.mkdir(parents=True, exist_ok=True)
        (lab / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    draft = syncsuite.init(lab).study
    draft.write_text(draft.read_text("utf-8").replace("# site =", "site ="), "utf-8")
    study = load_study(draft)
    systems = {"reference": study.settings.reference, **study.settings.devices}
    visits = find_visits(study, lab / "results")
    assert {visit.participant for visit in visits} == set(study.participants)
    return {
        (visit.participant, visit.visit): {
            name: {path.relative_to(lab).as_posix() for path in visit.files(system.files)}
            for name, system in systems.items()
        }
        for visit in visits
    }


def drafted_files(lab, files):
    return {person: found for (person, _), found in drafted_visits(lab, files).items()}


@pytest.mark.parametrize(
    ("place", "people", "visits"),
    [
        ("{p}/{v}/", ["Sub_FZ"], ["PWS", "PWS+20", "PWS-20"]),
        ("{p}/{v}/", ["Sub_FZ", "Sub_AB"], ["PWS", "PWS+20"]),
        ("{p}/{v}/", ["Anna"], ["eyes open", "eyes closed"]),
        ("{p}/{v}/", ["P07"], ["cane", "rollator"]),
        ("{p}/{v}/", ["Anna", "Bo"], ["2024-03-01", "2024-06-01"]),
        ("data/{p}/{v}/", ["Anna"], ["Slow", "Fast"]),
        ("{v}/{p}/", ["Anna", "Bo"], ["pre", "post"]),
        ("{p}_{v}/", ["P01", "P02"], ["baseline", "week6"]),
        ("{v}_{p}/", ["P01", "P02"], ["2024-03-01", "2024-06-01"]),
        ("{p}/{v}/", ["Anna"], ["0.8mps", "1.2mps"]),
        ("{p}/{v}/trial1/", ["P01", "P02"], ["pre", "post"]),
        ("{p}_{v}_walk_", ["P01", "P02"], ["pre", "post"]),
        ("{v}/{p}_walk_", ["P01", "P02"], ["pre", "post"]),
        ("{v}/{p}_walk_", ["P01", "P02"], ["lab", "home"]),
        ("sub-{p}/ses-{v}/motion/", ["01", "02"], ["1", "2"]),
    ],
)
def test_conditions_are_told_from_people(tmp_path, place, people, visits):
    places = {(p, v): place.format(p=p, v=v) for p in people for v in visits}
    files = {f"{at}back.csv": IMU for at in places.values()}
    files |= {f"{at}plate.txt": PLATE for at in places.values()}
    found = drafted_visits(tmp_path, files)
    assert {(p.removeprefix("sub-"), v.removeprefix("ses-")): f for (p, v), f in found.items()} == {
        key: {"reference": {f"{at}plate.txt"}, "back": {f"{at}back.csv"}}
        for key, at in places.items()
    }


@pytest.mark.parametrize(
    ("start", "people"),
    [
        ("Sub_{p}_", ["FZ"]),
        ("Sub_{p}_", ["FZ", "AB"]),
        ("{p}_", ["anna", "bo"]),
        ("{p}T1_", ["S01", "S02"]),
        ("2024-03-01_{p}/", ["Anna", "Bo"]),
        ("raw/{p} ", ["P1", "P10"]),
    ],
)
def test_conditions_in_one_flat_folder_are_a_persons_trials(tmp_path, start, people):
    def names(end, *who):
        return {f"{start.format(p=p)}{c}{end}" for p in who for c in ("PWS", "PWS+20", "slow")}

    files = dict.fromkeys(names("_back.csv", *people), IMU)
    files |= dict.fromkeys(names(".txt", *people), PLATE)
    assert drafted_files(tmp_path, files) == {
        p: {"reference": names(".txt", p), "back": names("_back.csv", p)} for p in people
    }


def test_folders_of_groups_with_the_people_in_the_files_names(tmp_path):
    starts = ["control/P01", "control/P02", "stroke/P03"]
    files = {f"{at}_back.csv": IMU for at in starts} | {f"{at}.txt": PLATE for at in starts}
    assert drafted_files(tmp_path, files) == {
        at.replace("/", "-"): {"reference": {f"{at}.txt"}, "back": {f"{at}_back.csv"}}
        for at in starts
    }


@pytest.mark.parametrize(
    "table",
    [
        "Subject;Trial;Height;Weight\n1;a;171;70,5\n1;b;171;70,5\n2;a;165;61\n2;b;156;61\n",
        "ID,Height (in),Mass (lb)\nP1,67.32,155.4\nP2,n/a,134.5\n",
    ],
)
@pytest.mark.parametrize("name", ["info.csv", "participants.csv"])
def test_sizes_come_from_the_labs_own_table_where_its_rows_agree(tmp_path, table, name):
    files = {
        f"P0{n}/{f}": text for n in (1, 2) for f, text in (("back.csv", IMU), ("a.txt", PLATE))
    }
    drafted_files(tmp_path, files | {name: table})
    study = load_study(tmp_path / "study.toml")
    sizes = [(p.height_m, p.mass_kg) for p in study.participants.values()]
    assert sizes == [pytest.approx((1.71, 70.5), 1e-3), (None, pytest.approx(61, 1e-3))]
    assert f"CHECK: from {name}" in (tmp_path / study.settings.participants).read_text()
    assert (tmp_path / name).read_text() == table


def test_a_folder_that_is_no_visit_is_named(tmp_path):
    for name, text in {"P1/back.csv": IMU, "P1/plate.txt": PLATE, "scripts/plot.py": ""}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    drafted = syncsuite.init(tmp_path)
    assert drafted.people == ("P1",)
    assert "scripts/: It fits `visits`" in drafted.study.read_text()


def test_a_table_of_values_is_a_marked_guess_at_the_reference(tmp_path):
    table = "participant,test,speed_mps\nP1,walk,1.2\nP2,walk,1.1\n"
    found = drafted_files(tmp_path, {"P1/back.csv": IMU, "P2/back.csv": IMU, "watch.csv": table})
    assert found["P2"] == {"reference": {"P2/../watch.csv"}, "back": {"P2/back.csv"}}
    assert "[reference]\n# CHECK: there are no markers" in (tmp_path / "study.toml").read_text()


def test_few_of_a_large_folders_files_are_opened(tmp_path, monkeypatch):
    opened, load = set(), Source.load
    monkeypatch.setattr(Source, "load", lambda path: opened.add(path) or load(path))
    people = ["".join(letters) for letters in permutations("abcde", 3)]
    kinds = {"back.csv": IMU, "plate.txt": PLATE, "emg.dat": "soleus,vastus\n1,2\n"}
    files = {f"Sub_{p}/{p}_walk_{end}": text for p in people for end, text in kinds.items()}
    assert len(drafted_files(tmp_path, files)) == 60
    assert 0 < len(opened) < 25


@pytest.mark.parametrize(
    ("worn", "plate", "people"),
    [
        ("{p}_{t}_imu.csv", "{p}_{t}.txt", ("P01", "P02")),
        ("imu/{p}/{t}.csv", "plate/{p}/{t}.txt", ("HC01", "MS01")),
        ("imu/sub-{p}_{t}.csv", "plate/{t}_sub-{p}.txt", ("01", "02")),
        ("{p}-{t}.csv", "{p}-{t}.txt", ("001", "002")),
        ("{p}/{t}.csv", "{p}/{t}.txt", ("Ada", "Bo")),
    ],
)
def test_people_are_kept_apart_and_trials_are_no_devices(tmp_path, worn, plate, people):
    def names(pattern, *who):
        return {pattern.format(p=p, t=t) for p in who for t in ("walk", "reach")}

    files = dict.fromkeys(names(worn, *people), IMU) | dict.fromkeys(names(plate, *people), PLATE)
    assert drafted_files(tmp_path, files) == {
        p: {"reference": names(plate, p), "imu": names(worn, p)} for p in people
    }


def test_numbered_trials_are_no_people(tmp_path):
    files = {f"hop{n}.csv": IMU for n in (1, 2)} | {f"hop{n}.txt": PLATE for n in (1, 2)}
    assert list(drafted_files(tmp_path / "Ada", files)) == ["Ada"]


@pytest.mark.parametrize("plate", ["P1/walk{}.csv", "P1/walk{}/plate.csv"])
def test_an_apps_folder_for_each_trial(shared, tmp_path, plate):
    files = {plate.format(n): PLATE for n in (1, 2)} | {"P1/notes.pdf": "x"}
    for path in (shared / "formats/sensor_logger/android").iterdir():
        files |= {f"P1/walk{n}/{path.name}": path.read_bytes() for n in (1, 2)}
    found = drafted_files(tmp_path, files)["P1"]
    assert set(found) == {"reference", "imu"}
    assert found["imu"] == {
        name.removesuffix(".csv").removesuffix("/plate") for name in found["reference"]
    }


def test_several_sensors_in_each_trials_file(shared, tmp_path):
    opals = (shared / "formats/apdm_opal/apdm_format7.csv").read_bytes()
    worn = {"P1/20240301-1025_Walk.csv", "P1/20240301-1031_Reach.csv"}
    found = drafted_files(tmp_path, dict.fromkeys(worn, opals) | {"P1/plate.txt": PLATE})["P1"]
    assert len(found) == 1 + 6
    assert found["lumbar"] == worn


def test_an_export_of_a_c3d_is_not_a_second_trial(shared, tmp_path):
    capture = (shared / "formats/c3d/dec_int_type2.c3d").read_bytes()
    files = {"P1/walk.c3d": capture, "P1/walk.csv": PLATE, "P1/back.csv": IMU}
    assert drafted_files(tmp_path, files)["P1"]["reference"] == {"P1/walk.c3d"}
