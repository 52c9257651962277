"""Typical mistakes. Module ``labN`` lists those of lab N as ``MISTAKES``."""

from typing import NamedTuple


class Slip(NamedTuple):
    """An edit to the solution of a task, and words that the self-check's hint must contain."""

    task: str
    right: str
    wrong: str
    hint: str
