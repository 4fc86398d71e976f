"""The methods by name."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._core.names import split_parameters, unknown_name
from .auto import AUTO
from .barrier.presets import BARRIER_AL
from .lancelot.presets import PRESETS as LANCELOT
from .method import Method
from .peers import PRESETS as PEERS
from .safeguarded.presets import PRESETS as SAFEGUARDED
from .steering.presets import PRESETS as STEERING

STEERING_METHODS = tuple(preset.name for preset in STEERING)

_PRESETS = (AUTO, BARRIER_AL, *STEERING, *LANCELOT, *SAFEGUARDED, *PEERS)
_METHODS = {preset.name: preset for preset in _PRESETS}


def methods() -> dict[str, str]:
    """The name of each method, with a line that describes it."""
    return {name: method.description for name, method in _METHODS.items()}


def resolve(method: str, options: Mapping[str, Any] | None = None) -> Method:
    """The method `name` or `name?option=value&...`. Options in the name win over `options`."""
    if not isinstance(method, str):
        raise TypeError(f"method must be a name such as 'aal-ls', got {type(method).__name__}")
    name, own = split_parameters(method.lower())
    if name not in _METHODS:
        raise unknown_name("method", name, _METHODS)
    preset = _METHODS[name]
    if not (own or options):
        return preset
    query = "&".join(f"{key}={value}" for key, value in own.items())
    changed = preset.options.changed({**(options or {}), **own})
    label = f"{name}?{query}" if own else name
    return replace(preset, name=label, options=changed, tol=changed.default_tol(preset.tol))
