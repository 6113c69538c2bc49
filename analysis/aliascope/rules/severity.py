"""How much a finding matters. Settings and cached reports need it without the engine."""

from enum import IntEnum


class Severity(IntEnum):
    OFF = 0
    HINT = 1
    INFORMATION = 2
    WARNING = 3
    ERROR = 4
