"""Whether text that is not Unicode can be taken for Windows-1252.

Statistical detectors go wrong on the few words that a table has. So this judges only whether the words are spelt as
Western European ones are, and leaves the choice among the other code pages to the user.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice

from attrs import frozen

from schedra.errors import quoted

WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
"""Translates the bytes that `surrogateescape` has left undecoded."""
MOST_WORDS = 50_000
TOLERATED_SHARE = 0.2
"""Of odd words among those that are not ASCII. Up to it, they get only a remark."""

_WESTERN = (
    "äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúüçàèòï", "áàâãçéêíóôõúü", "àèéìíòóù", "åæøéäöü", "åäöšžõü", "áðéíóúýþæö",
    "áéíóúèëïöü",
)  # fmt: skip
_OTHER_LATIN = (
    ("cp1250", "ąćęłńóśźż"), ("cp1250", "áčďéěíňóřšťúůýž"), ("cp1250", "áäčďéíĺľňóôŕšťúýž"), ("cp1250", "áéíóöőúüű"),
    ("cp1250", "ăâîşţ"), ("cp1250", "čćđšž"), ("cp1254", "âçğıi̇îöşûü"), ("cp1257", "ąčęėįšųūž"),
    ("cp1257", "āčēģīķļņšūž"),
)  # fmt: skip
_OFFERED_LATIN = ("cp1250", "cp1254", "cp1257", "cp850", "mac-roman")
_OFFERED = ("cp1251", "cp932", "gbk", "cp949", "big5", "cp1253", "cp1255", "cp1256", "cp866")

_WORDY = r"[^\x00-@\[-`{-\x7f]"  # a letter of ASCII, or anything beyond it: said that way, it is slow to compile
_FROM_LEGACY_BYTE = re.compile(f"[\udc80-\udcff]{_WORDY}{{0,40}}")
_LETTERS_AT_END = re.compile(f"{_WORDY}*\\Z")
_SMALL, _CAPITAL = "ß-öø-ÿœšž", "À-ÖØ-ÞŒŠŽŸ"
_ACCENTED = _SMALL + _CAPITAL
_LETTER = f"A-Za-z{_ACCENTED}"
_RARE = "¤¦¨¬¯¶¸¹†‡ˆ˜ƒ‰÷¢¥£¼¾"
_SIGN = f"[^{_LETTER}\xa0]"
_ODD = re.compile(
    "|".join((
        "\ufffd",
        f"[{_ACCENTED}]{{4}}",
        f"^(?!þ[áóúæ]$)[^A-Za-z]*[{_ACCENTED}][^A-Za-z\xa0]*[{_ACCENTED}][^A-Za-z]*$",
        f"[a-z{_SMALL}](?!Ø)[{_CAPITAL}]",
        f"[{_LETTER}][^{_LETTER}\xa0\xad‘’´–—…·•×°®™][{_LETTER}]",
        f"[{_RARE}][{_LETTER}]|[{_ACCENTED}][{_RARE}]|[a-z][¹¾]|[^mM]³|[³º][a-z]{{2}}|[{_LETTER}][¡¿]",
        f"^[^A-Za-z]*(?:[{_ACCENTED}][§©ª±²´µ·º½¡¿«]|[§©ª®±²³´µ·º½»°][{_ACCENTED}])[^A-Za-z]*$",
        f"({_SIGN})(?!\\1|[»”“’…²³¿¡€£]){_SIGN}",
    ))
)  # fmt: skip
_UNWESTERN = re.compile(
    "è[aeiouáíyk]|^è[^r]|[ìù][a-z]|ê(?:c[^h]|[bkz])|ñ(?:[^aeiouáéíóú]|$)|õ$|ã[^aeimos]|û[^clmnrt]"
    "|^[^áéíóúæ]*(?:ý|.þ)[^áéíóúæ]*$"
)
"""Places in which no Western language has these letters."""
_UNEASTERN = re.compile("[ńśŕĺ][aeiou]|(?:^|[aeiou])[ŕĺ]|[ŕĺ]$|ų.")
"""The same for the other languages, in their code pages."""


@frozen
class Doubt:
    line: int
    cause: str
    is_grave: bool
    """Whether Windows-1252 is most likely wrong."""


def doubt_about(text: str) -> Doubt | None:
    """`text` was decoded as UTF-8 with `surrogateescape`."""
    places = dict[bytes, int]()
    for word, place in islice(_words(text), MOST_WORDS):
        places.setdefault(word, place)
    words = {word: word.decode("cp1252", "replace") for word in places}
    odd = [word for word, western in words.items() if _ODD.search(western)]
    spelt = [word for word in words if len(word) > 1]
    rival = _rival(spelt) if any(re.search(b"[A-Za-z]", word) for word in spelt) else None
    differing = [word for word in spelt if rival and word.decode(rival) != words[word]]
    is_foreign = bool(rival) and (
        not _fits(_WESTERN, "".join(words[word] for word in spelt))
        or any(_UNWESTERN.search(words[word].lower()) for word in differing)
    )
    if rival and not is_foreign and any(_UNEASTERN.search(word.decode(rival).lower()) for word in differing):
        differing = []
    lone = [word for word in words if words[word].isalpha() and words[word] not in "Øøàåèéµºª"] if not spelt else []
    if not (suspects := odd or differing or lone):
        return None
    word = max(suspects[:20], key=len)
    line, western = text.count("\n", 0, places[word]) + 1, quoted(words[word], 20)
    readings = ", ".join(islice(_readings(word, rival), 6))
    remedy = "name the encoding with --encoding, or save the file as UTF-8"
    if is_foreign or len(odd) > TOLERATED_SHARE * len(words):
        cause = f"the text is not UTF-8, and {western} does not look like cp1252 (Western European): {remedy}"
        return Doubt(line, cause + f" ({readings})" * bool(readings), is_grave=True)
    cause = f"the text is not UTF-8, so it was read as cp1252, which gives {western}: if that is wrong, {remedy}"
    return Doubt(line, cause + f" ({readings.partition(', ')[0]})" * bool(readings), is_grave=False)


def _words(text: str) -> Iterator[tuple[bytes, int]]:
    """Those with an undecoded byte, as they are stored, each with its place."""
    for match in _FROM_LEGACY_BYTE.finditer(text):
        word = _LETTERS_AT_END.findall(text[max(0, match.start() - 20) : match.start()])[0] + match[0]
        yield word.encode("utf-8", "surrogateescape"), match.start()


def _rival(words: list[bytes]) -> str | None:
    """A code page in which the words are different, and have the letters of a single language."""
    data = b" ".join(words)
    for encoding, alphabet in _OTHER_LATIN:
        text = data.decode(encoding, "replace")
        if (
            _fits([alphabet], text)
            and "\ufffd" not in text
            and _accents(text) != _accents(data.decode("cp1252", "replace"))
        ):
            return encoding
    return None


def _accents(text: str) -> set[str]:
    return {letter for letter in set(text.lower()) if letter.isalpha() and not letter.isascii()} - set("µºª")


def _fits(alphabets: Iterable[str], text: str) -> bool:
    return any(_accents(text) <= set(alphabet) for alphabet in alphabets)


def _readings(word: bytes, rival: str | None) -> Iterator[str]:
    """In the code pages that make letters of it."""
    is_latin = 2 * len(re.findall(b"[A-Za-z]", word)) > len(word)
    for encoding in [rival] if rival else _OFFERED_LATIN if is_latin else _OFFERED:
        text = word.decode(encoding, "replace")
        scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in text}
        is_one_script = len(scripts) == 1 or scripts <= {"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA"}
        is_cased = text[1:] in (text[1:].lower(), text[1:].upper())
        if rival or (text.isalpha() and is_one_script and is_cased and "HALFWIDTH" not in scripts):
            yield f"{encoding} gives {quoted(text, 20)}"
