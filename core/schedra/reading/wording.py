"""A file's own words in messages."""


def quoted(text: str, width: int = 40) -> str:
    """A user's text for a message: in quotes, shortened, and without control characters."""
    text = " ".join(text[: 4 * width].split())
    return f"'{printable(text if len(text) <= width else text[: width - 1] + '…')}'"


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
