"""The form of the table that each key names."""

from optdesign.inputs.tables.consumers import CONSUMERS, EVENTS
from optdesign.inputs.tables.equipment import FORMS
from optdesign.inputs.tables.network import NODES, PIPES
from optdesign.inputs.tables.profile import PROFILE

TABLE_FORMS = {
    "demand.consumers": CONSUMERS,
    "demand.profile": PROFILE,
    "demand.events": EVENTS,
    "network.pipes": PIPES,
    "network.nodes": NODES,
    **{f"catalogs.{kind}": form for kind, form in FORMS.items()},
}
