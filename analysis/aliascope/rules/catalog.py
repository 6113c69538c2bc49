"""Every rule. A new one is added here."""

from __future__ import annotations

from typing import Final

from aliascope.rules.aliased_element import ALIASED_ELEMENT
from aliascope.rules.asserts import SIDE_EFFECT_IN_ASSERT
from aliascope.rules.dropped_results import UNUSED_PURE_RESULT
from aliascope.rules.escape import ESCAPING_ALLOCATION, THIS_ESCAPE
from aliascope.rules.exposure import EXPOSED_STATE
from aliascope.rules.immutable_modified import IMMUTABLE_MODIFIED
from aliascope.rules.key_modified import KEY_MODIFIED
from aliascope.rules.lost_update import LOST_UPDATE
from aliascope.rules.protocols import PROTOCOL_RULES
from aliascope.rules.purity import IMPURE_METHOD, PURITY_VIOLATION, SIDE_EFFECT_IN_QUERY
from aliascope.rules.redundant_load import REDUNDANT_LOAD
from aliascope.rules.rule import Rule
from aliascope.rules.shared_state_modified import SHARED_STATE_MODIFIED
from aliascope.rules.unsafe_sharing import UNSAFE_SHARING

RULES: Final[tuple[Rule, ...]] = (
    *PROTOCOL_RULES,
    IMPURE_METHOD,
    PURITY_VIOLATION,
    SIDE_EFFECT_IN_ASSERT,
    SIDE_EFFECT_IN_QUERY,
    UNUSED_PURE_RESULT,
    ESCAPING_ALLOCATION,
    THIS_ESCAPE,
    EXPOSED_STATE,
    IMMUTABLE_MODIFIED,
    SHARED_STATE_MODIFIED,
    ALIASED_ELEMENT,
    KEY_MODIFIED,
    LOST_UPDATE,
    UNSAFE_SHARING,
    REDUNDANT_LOAD,
)
