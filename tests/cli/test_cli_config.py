from pathlib import Path

import pytest

from schedra.files.config import discovered_settings, read_settings


def test_flags_override_the_config_which_overrides_the_folders_key_by_key(schedra, hard_shop):
    Path("schedra.toml").write_text("workers = 3\nsolution_limit = 1")
    Path("mine.toml").write_text("workers = 2")

    def workers(*flags):  # without the folder's solution limit, these would never end
        return schedra("solve", hard_shop, "--json", *flags).json["stats"]["workers"]

    assert workers() == 3
    assert workers("--config", "mine.toml") == 2
    assert workers("--config", "mine.toml", "--workers", 1) == 1


def test_the_nearest_folder_with_settings_counts(folder, monkeypatch):
    inner = folder / "a" / "b"
    inner.mkdir(parents=True)
    monkeypatch.chdir(inner)
    (folder / "schedra.toml").write_text("seed = 1\nworkers = 1")
    (inner / "pyproject.toml").write_text("[project\ndependencies = ['schedra']")  # broken, but not ours
    assert discovered_settings().values == {"seed": 1, "workers": 1}
    (folder / "a" / "pyproject.toml").write_text("[tool.schedra]\nseed = 2")
    assert discovered_settings().values == {"seed": 2}
    (folder / "a" / "schedra.toml").write_text("")
    assert discovered_settings().values == {}


@pytest.mark.parametrize(
    "text",
    [
        "[tool.schedra]\nseed = 2",
        "[tool]\nschedra.seed = 2",
        "tool.schedra = {seed = 2}",
        '[ "tool"."schedra" ]\nseed=2',
    ],
)
def test_any_spelling_of_the_table_is_found(text):
    Path("pyproject.toml").write_text(text)
    assert discovered_settings().values == read_settings(Path("pyproject.toml")).values == {"seed": 2}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings_change_nothing(encoding):
    Path("mine.toml").write_bytes("seed = 5\r\n\r\n\tenable = 'temporal'\r\n".encode(encoding))
    assert read_settings(Path("mine.toml")).values == {"seed": 5, "enable": ["temporal"]}


@pytest.mark.parametrize("name", ["../script.py", "beside"])
def test_plugins_are_relative_to_the_file(schedra, folder, monkeypatch, name):
    (folder / "project" / "deep").mkdir(parents=True)
    Path("project/beside.py").write_text(Path("script.py").read_text())
    Path("project/schedra.toml").write_text(f"plugins = ['{name}']")
    monkeypatch.chdir("project/deep")
    assert "script" in [offer["name"] for offer in schedra("plugins", "--json").json]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("time-limit = 3", "did you mean 'time_limit'?"),
        ("on_solution = 'print'", "unknown key 'on_solution'"),
        ("[search]", "unknown key 'search'"),
        ("workers = 0", "workers must be"),
        ("workers = true", "workers must be an integer"),
        ("time_limit = '3'", "time_limit must be"),
        ("time_limit = 1" + "0" * 400, "past the limit"),
        ("enable = {temporal = true}", "a list of names"),
        ("plugins = [3]", "a list of names"),
        ("plugins = ['nowhere']", "unknown plugin 'nowhere'"),
        ("strategy = 'guess'", "unknown strategy"),
        ("disable = ['disjunctiv']", "did you mean 'disjunctive'?"),
        ("workers =", "not valid TOML"),
        ("seed = 2", "not valid TOML"),
    ],
)
def test_errors_give_file_line_and_cause(schedra, line, message):
    Path("mine.toml").write_text(f"# workers = 1\nseed = 1\n{line}\n")
    schedra("solve", "shop.txt", "--config", "mine.toml").refused("mine.toml, line 3: ", message)


def test_a_line_in_a_project_file_is_that_of_our_table(schedra):
    Path("pyproject.toml").write_text("[tool.other]\nworkers = 0\n\n[tool.schedra]\nworkers = 0\n")
    schedra("solve", "shop.txt").refused("pyproject.toml, line 5: ")


def test_files_that_are_no_configuration(schedra):
    Path("deep.toml").write_text("enable = " + "[" * 5000)
    Path("pyproject.toml").write_text("[project]")
    schedra("solve", "shop.txt", "--config", "deep.toml").refused("deep.toml")
    schedra("solve", "shop.txt", "--config", "pyproject.toml").refused("no [tool.schedra]")
    schedra("solve", "shop.txt", "--config", "nowhere.toml").refused("nowhere.toml: there is no such file")
