"""Checks on the flags of generators."""

from schedra import InputError


def require_within(flag: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not least <= value <= most:
        raise InputError(f"--{flag} must be from {least} to {most:,}, not {value}")
