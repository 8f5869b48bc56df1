"""What the block definitions in grc/ call.

Scripts that GRC has generated call `find_file`, `follow_power` and `follow_sequences`, so those
must keep working. The others run only inside GRC.
"""

from .checks import (
    accepts,
    check_config,
    check_live,
    check_rate,
    check_rest,
    check_scenario,
    check_source,
    check_trch,
)
from .editor import configuration, preview
from .paths import find_file
from .widgets import follow_power, follow_sequences

__all__ = [
    "accepts",
    "check_config",
    "check_live",
    "check_rate",
    "check_rest",
    "check_scenario",
    "check_source",
    "check_trch",
    "configuration",
    "find_file",
    "follow_power",
    "follow_sequences",
    "preview",
]
