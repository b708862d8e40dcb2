"""The form of the table that each key names."""

from optdesign.inputs.consumers import CONSUMERS, EVENTS
from optdesign.inputs.equipment import FORMS
from optdesign.inputs.network import NODES, PIPES
from optdesign.inputs.profile import PROFILE

TABLE_FORMS = {
    "demand.consumers": CONSUMERS,
    "demand.profile": PROFILE,
    "demand.events": EVENTS,
    "network.pipes": PIPES,
    "network.nodes": NODES,
    **{f"catalogs.{kind}": form for kind, form in FORMS.items()},
}
