"""Why a model cannot be compared."""


class Untranslatable(Exception):
    """The message says what CP-SAT cannot be given."""
