import re

__version__ = "0.4.0"


def is_older(version: object, than: str) -> bool:
    """False for what is no version."""
    was, then = (list(map(int, re.findall(r"\d+", str(each)))) for each in (version, than))
    return bool(was) and was < then
