import gzip
import random
import subprocess
import sys

import pytest

import schedra as sd
from schedra.files import source
from schedra.files.recognition import read_model
from schedra.files.text import storage
from schedra.plugin import Reader, Source, hookimpl, quoted
from schedra.registry.plugins import Registry

TEXT = "# Größe\n\n 2 1\t\n0 3\n"
LINES = [(1, "# Größe"), (3, "2 1"), (4, "0 3")]


@pytest.fixture
def write(tmp_path):
    def write(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


class Offering:
    def __init__(self, *readers):
        self.readers = readers

    @hookimpl
    def schedra_readers(self):
        return self.readers


def reader(name, score, read=lambda source: sd.Model()):
    return Reader(name, "", read, lambda source: score)


def refuse(source):
    raise source.error(7, "no good")


def chosen(path, *readers, format=None):
    return read_model(path, Registry.load([Offering(*readers)]), format)[1]


@pytest.mark.parametrize("packed", [bytes, gzip.compress])
@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"]
)
def test_lines_keep_their_numbers_however_the_file_is_saved(write, encoding, line_break, packed):
    loaded = Source.load(write(packed(TEXT.replace("\n", line_break).encode(encoding))))
    assert (list(loaded.lines()), loaded.last_line) == (LINES, 4)


def test_a_legacy_byte_spoils_no_other_character(write):
    assert Source.load(write(b"# \xe9\x81\n" + "1\xa0é\n\x1a".encode())).text == "# é\ufffd\n1\xa0é\n "


def test_only_line_breaks_count_lines(write):
    assert list(Source.load(write("# a\x0cb\u2028c\x85d\n1\n")).lines())[1] == (2, "1")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (gzip.compress(b""), "empty"),
        (bytes(100), "binary"),
        (b"1 1\r\n0 3\0\r\n", "line 2 holds a zero byte"),
        (random.Random(0).randbytes(2000), "binary"),
        (b"PK\x03\x04abc", "zip"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
        (gzip.compress(TEXT.encode())[:-9], "gzip data is truncated"),
        (gzip.compress(TEXT.encode())[:-8] + bytes(8), "gzip data is damaged"),
        (gzip.compress(b"")[:10] + b"\xff" * 20, "gzip data is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_without_text_is_refused(write, content, cause):
    path = write(content)
    with pytest.raises(sd.InputError) as caught:
        Source.load(path)
    assert cause in str(caught.value).removeprefix(str(path))


def test_a_missing_file_and_a_directory_are_refused(tmp_path):
    with pytest.raises(sd.InputError, match="absent: there is no such file"):
        sd.read(tmp_path / "absent")
    with pytest.raises(sd.InputError, match="is a directory"):
        sd.read(tmp_path)


def test_the_limits_on_size(write, monkeypatch):
    monkeypatch.setattr(storage, "MAX_BYTES", 1 << 20)
    monkeypatch.setattr(source, "MAX_LINES", 10)
    with pytest.raises(sd.InputError, match=": the file is larger than the limit of 1 MiB"):
        Source.load(write(b"1" * (2 << 20)))
    with pytest.raises(sd.InputError, match="unpacked, the file is larger than the limit of 1 MiB"):
        Source.load(write(gzip.compress(b"1" * (2 << 20))))
    with pytest.raises(sd.InputError, match="line 11: the file is longer than the limit of 10 lines"):
        Source.load(write("1\n" * 11))


def test_messages_have_file_line_and_cause():
    loaded = Source("plan.txt", "text")
    assert str(loaded.error(3, "bad \x1b[2J")) == "plan.txt, line 3: bad ?[2J"
    assert quoted("a\tb\x07" + "c" * 100, width=8) == "'a b?ccc…'"
    with pytest.raises(sd.InputError, match=r"plan\.txt, line 5: the size of a must be at least 0"), loaded.at(5):
        sd.Model().interval_var(size=-1, name="a")


def test_the_name_of_a_file_tells_nothing(write):
    model = sd.read(write("2 1\n0 3\n0 4\n", "project.sm.gz"))
    assert [interval.name for interval in model.intervals] == ["J1.1", "J2.1"]


def test_an_unknown_format_gets_the_nearest(write):
    with pytest.raises(sd.InputError, match="unknown format 'jobshp': did you mean 'jobshop'"):
        sd.read(write(TEXT), format="jobshp")


def test_the_likeliest_format_that_can_read_is_taken(write):
    path = write("words")
    assert chosen(path, reader("a", 0.2), reader("b", 0.5), reader("c", 0.8, refuse)) == "b"
    assert chosen(path, reader("a", 0.5, refuse), reader("b", 0.5)) == "b"
    assert chosen(path, reader("a", 0), reader("b", 1), format="a") == "a"
    with pytest.raises(sd.InputError, match=r"line 7: no good \(read as b;"):
        chosen(path, reader("a", 0.2, refuse), reader("b", 0.5, refuse))
    with pytest.raises(sd.InputError, match="line 1: the format of the file, which begins with 'words', is not"):
        chosen(path, reader("a", 0))


def test_two_fitting_formats_ask_for_a_choice(write):
    built = []
    with pytest.raises(sd.InputError, match="--format a or --format b"):
        chosen(write("words"), reader("a", 1, built.append), reader("b", True, built.append))
    assert not built
    with pytest.raises(sd.InputError, match="--format a or --format b"):
        chosen(write("words"), reader("a", 0.5), reader("b", 0.5))


@pytest.mark.parametrize(
    "broken",
    [reader("a", 1, lambda source: 1 // 0), reader("a", 1, lambda source: None), reader("a", "much")],
)
def test_a_broken_reader_is_named(write, broken):
    with pytest.raises(sd.PluginError, match="the plugin Offering"):
        sd.read(write("words"), plugins=[Offering(broken)])


def test_a_model_error_becomes_an_input_error(write):
    with pytest.raises(sd.InputError, match=r"input: the size of .* must be at least 0"):
        chosen(write("words"), reader("a", 1, lambda source: sd.Model().interval_var(size=-1)))


def test_importing_schedra_loads_no_reader():
    code = "import sys, schedra; sys.exit('schedra.files' in sys.modules or 'pluggy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
