"""Code pages, folders and data frames: what is read of them, and what counts toward the limits."""

from datetime import datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import pytest

import schedra as sd
from schedra.cli.app import run
from schedra.files import folder, source
from schedra.files.text import storage
from schedra_tables.sheets import frames, grids

PLAN = "task,duration,resources\ncut,3,saw\ntrim,2,saw\n"


def table(names):
    return "task;duration\n" + "".join(f"{name};1\n" for name in names.split(";"))


def names_in(model):
    return ";".join(interval.name for interval in model.intervals)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Резка заготовки;Сверление отверстий"), ("cp1251", "пила"), ("koi8-r", "Резка"), ("cp866", "Резка"),
        ("gbk", "切割;锯床"), ("gbk", "钻孔"), ("cp932", "切断;のこぎり"), ("cp932", "溶接"), ("cp932", "塗装"),
        ("cp949", "절단;톱"), ("big5", "切割;鋸床"), ("cp1250", "Cięcie"), ("cp1250", "piła"), ("cp1250", "vrtačka"),
        ("cp1250", "svařování"), ("cp1250", "fűrész;hegesztő"), ("cp1250", "tăiere;maşină"), ("cp1253", "Κοπή"),
        ("cp1254", "Kaynakçı;taşlama"), ("cp1255", "חיתוך"), ("cp1256", "قطع"), ("cp874", "ตัด;เลื่อย"),
        ("cp1257", "pjūklas;gręžimas"), ("cp850", "Größe prüfen;Säge"), ("mac-roman", "sägen;prüfen"),
    ],
)  # fmt: skip
def test_another_code_page_must_be_named(files, encoding, names):
    assert "name the encoding with --encoding" in files.refusal(table(names).encode(encoding))
    assert names_in(sd.read(files.path, encoding=encoding)) == names


@pytest.mark.parametrize(
    "names",
    [
        "Größe prüfen;Säge;Maß;Öl", "pièce;fenêtre", "Découpe à la scie;contrôle;cœur;créée", "Søren;høvling;skæring",
        "Señal;año;¿Qué?", "Produção;inspeção;1º", "caffè;attività", "Müller;José;Søren", "Þórður;smíði",
        "Ø 20 mm;90°;5 m²;2 m³;½ inch;3 µm;20 °C", "Job’s “x” – 5 €;£5;a…;«été»", "Åsa;kärnä;hyvää;pääöljy",
    ],
)  # fmt: skip
def test_western_text_is_recognised(files, names):
    assert names_in(files.read(table(names).encode("cp1252"))[0]) == names_in(files.read(table(names))[0])


def test_a_refusal_shows_the_readings_and_a_doubt_is_remarked(files):
    assert "cp1251 gives 'Резка'" in files.refusal(table("Резка").encode("cp1251"))
    assert "cp1250 gives 'řez'" in " ".join(files.read(table("řez").encode("cp1250"))[0].legend.remarks)
    assert not files.read(table("Größe prüfen;Señal").encode("cp1252"))[0].legend.remarks


def test_a_named_encoding_leaves_a_folders_unicode_alone(tmp_path):
    (tmp_path / "tasks.csv").write_text("task,duration,resources\na,1,пила\nb,1,пила", "cp1251")
    (tmp_path / "capacities.csv").write_text("resource,capacity\nпила,2", "utf-8")
    assert sd.read(tmp_path, encoding="cp1251").solve(workers=1).objective == 1


def test_empty_rows_and_cells_count_toward_no_limit(files, monkeypatch):
    monkeypatch.setattr(grids, "MAX_CELLS", 20)
    monkeypatch.setattr(source, "MAX_LINES", 20)
    monkeypatch.setattr(storage, "MAX_BYTES", 2000)
    assert files.optimum(PLAN + ",,,,,\n" * 100 + "file,1,saw" + "," * 100 + "\n" + ",,,,,\n" * 10_000) == 6
    assert "limit" in files.refusal(PLAN + "".join(f"t{k},1,saw\n" for k in range(5)))


def test_files_that_are_not_read_count_toward_no_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "MAX_BYTES", 1000)
    monkeypatch.setattr(folder, "MAX_FILES", 2)
    (tmp_path / "week.csv").write_text(PLAN)
    (tmp_path / "prices.csv").write_text("part,price\n" + "a,1\n" * 1000)
    (tmp_path / "people.csv").write_text('who,"what\nИван,пила', "cp1251")
    (tmp_path / "later.csv").write_text("")
    assert len(sd.read(tmp_path).intervals) == 2
    (tmp_path / "prices.csv").rename(tmp_path / "setups.csv")
    with pytest.raises(sd.InputError, match=r"setups\.csv: the file is larger than the limit"):
        sd.read(tmp_path)


def test_a_report_that_is_the_plan_is_never_replaced(tmp_path):
    (tmp_path / "week.csv").write_text("task,start,end,resources,job,duration,critical\ncut,0,3,saw,,3,yes\n")
    (tmp_path / "capacities.csv").write_text("resource,capacity\nsaw,2\n")
    assert names_in(sd.read(tmp_path)) == "cut"
    assert run(["solve", str(tmp_path), "--output", str(tmp_path / "week.csv")]) == 2


class Unnamed(tzinfo):
    """Summer time in odd months."""

    def utcoffset(self, moment):
        return timedelta(hours=1) + self.dst(moment)

    def dst(self, moment):
        return timedelta(hours=moment.month % 2 if moment else 0)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "CET", "Poland", "dateutil/Europe/Berlin", "dateutil/CET"])
def test_a_frames_time_zone_keeps_its_summer_time(zone):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"task": ["a"], "duration": "48 h", "release": pandas.Timestamp("2027-03-27", tz=zone)})
    clock = sd.read_table(frame).legend.clock
    assert clock.show_moment(48 * 60) == "2027-03-29 01:00"


def test_a_time_zone_without_a_name_is_remarked():
    pandas = pytest.importorskip("pandas")
    for zone, count in ((Unnamed(), 1), (ZoneInfo("Japan"), 0)):
        release = pandas.Series([datetime(2027, 3, 27, tzinfo=zone)], dtype=object)
        model = sd.read_table(pandas.DataFrame({"task": ["a"], "duration": "1 h", "release": release}))
        assert sum("summer time" in remark for remark in model.legend.remarks) == count


def test_only_what_is_used_of_frames_counts(monkeypatch):
    pandas = pytest.importorskip("pandas")
    monkeypatch.setattr(frames, "MOST_ROWS", 10)
    tasks = pandas.DataFrame({"task": [*[""] * 200, "a", None, "b"], "duration": [*[None] * 200, 1, None, 2]})
    large = pandas.DataFrame({"task": map(str, range(200)), "duration": 1})
    model = sd.read_table({"tasks": tasks, "old": large})
    assert [row.place for row in model.legend.rows.values()] == ["row 202", "row 204"]
    with pytest.raises(sd.InputError, match="passes the limit"):
        sd.read_table(large)
