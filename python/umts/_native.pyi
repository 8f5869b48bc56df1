"""The compiled module. Its signatures stand in bindings/."""

from typing import Any

def __getattr__(name: str) -> Any: ...
