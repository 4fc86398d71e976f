"""What a pandapower net may hold and a case cannot."""

from collections.abc import Iterator
from typing import Any

# The tables whose elements are taken out before the conversion.
LEFT_OUT = {
    "dcline": "a DC line",
    "line_dc": "a DC line",
    "vsc": "an AC/DC converter",
    "vsc_stacked": "an AC/DC converter",
    "vsc_bipolar": "an AC/DC converter",
    "svc": "a static var compensator",
    "ssc": "a static synchronous compensator",
    "tcsc": "a controlled series capacitor",
}
_CHANGED = {
    "controller": "a controller is not run; taps and set points stay as they are",
    "asymmetric_load": "an asymmetric load's phases are not modelled",
    "asymmetric_sgen": "an asymmetric generator's phases are not modelled",
}
_IGNORED_OPTIONS = {  # with their defaults
    "consider_line_temperature": False,
    "distributed_slack": False,
    "enforce_p_lims": False,
    "enforce_q_lims": False,
    "neglect_open_switch_branches": False,
    "tdpf": False,
    "trafo3w_losses": "hv",
}


def omissions(net: Any) -> Iterator[str]:
    """One message for each kind of omission, beginning with the first element of that kind."""
    left_out = {table: f"{element} is left out" for table, element in LEFT_OUT.items()}
    for table, omission in (left_out | _CHANGED).items():
        if table in net:
            yield from naming(table, _in_service(net[table]).index, omission)
    shares = _in_service(net.load).filter(regex="^const_[zi]_").fillna(0)
    held = "a voltage-dependent (ZIP) load is taken as constant power"
    yield from naming("load", shares.index[shares.any(axis=1)], held)
    for table in ("gen", "sgen"):
        curves = _in_service(net[table]).filter(items=["reactive_capability_curve"])
        fixed = "a capability curve is not followed; the reactive limits are fixed"
        yield from naming(table, curves.index[curves.eq(True).any(axis=1)], fixed)
    for option, default in _IGNORED_OPTIONS.items():
        if net.user_pf_options.get(option, default) != default:
            yield f"user_pf_options: {option} is not applied"


def naming(table: str, indices: Any, omission: str) -> Iterator[str]:
    if len(indices):
        others = f" (and {len(indices) - 1} more)" if len(indices) > 1 else ""
        yield f"{table} {indices[0]}{others}: {omission}"


def _in_service(table: Any) -> Any:
    return table[table["in_service"].astype(bool)] if "in_service" in table else table
