"""Text that is stored in runs, and the table of texts that the sheets share."""

from schedra.files.xlsx.archive import Archive, Attributes, local, unescaped


class Runs:
    """Joins the `t` elements of one text. It leaves out `rPh`, which tells how Japanese is pronounced."""

    def __init__(self) -> None:
        self._runs: list[str] = []
        self._pieces: list[str] | None = None
        self._is_phonetic = False

    def start(self, tag: str) -> None:
        if tag == "t" and not self._is_phonetic:
            self._pieces = []
        elif tag == "rPh":
            self._is_phonetic = True

    def add(self, text: str) -> None:
        if self._pieces is not None:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        if self._pieces is not None:
            self._runs.append(unescaped("".join(self._pieces)))
            self._pieces = None
        elif tag == "rPh":
            self._is_phonetic = False

    def take(self) -> str:
        text = "".join(self._runs)
        self._runs.clear()
        return tidy(text)


class SharedStrings:
    """They are read only as far as a cell asks."""

    def __init__(self, archive: Archive, part: str) -> None:
        texts: list[str] = []
        runs = Runs()

        def start(tag: str, attributes: Attributes) -> None:
            runs.start(local(tag))

        def end(tag: str) -> None:
            if local(tag) == "si":
                texts.append(runs.take())
            else:
                runs.end(local(tag))

        self._texts, self._steps = texts, archive.parse(part, start, end, runs.add)

    def __getitem__(self, index: int) -> str:
        if index >= len(self._texts):
            for _ in self._steps:
                if index < len(self._texts):
                    break
        if not 0 <= index < len(self._texts):
            raise ValueError(f"the shared text {index} is missing")
        return self._texts[index]


def tidy(text: str) -> str:
    """Without padding, and with `\\n` for every kind of line break, as in a text file."""
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()
