"""Loading a pandapower net from JSON, with nothing but its data.

Even with its checks on, pandapower's decoder imports any module that a file names, and reads a
table from any path given in its place. So it sees only a copy that has neither.
"""

import json
from typing import Any

from adaptal._core.text_files import InputFile
from adaptal.opf._case import CaseError

_NET = ("pandapower.auxiliary", "pandapowerNet")
_TABLES = (("pandas.core.frame", "DataFrame"), ("pandas", "DataFrame"))
_NUMPY_TYPES = "array bool bool_ float32 float64 int8 int16 int32 int64 uint8 uint16 uint32 uint64"
_VALUES = (("builtins", "tuple"), *(("numpy", name) for name in _NUMPY_TYPES.split()))


def net_from_json(file: InputFile) -> Any:
    path = file.path
    # Parsed, JSON takes many times its size. A net names the module of each object in it.
    could_be_net = not file.is_large or "_module" in file.text_head()
    text = file.text() if could_be_net else "null"
    try:
        content = _data_only(text)
    except json.JSONDecodeError as error:
        raise CaseError(f"{path}, line {error.lineno}: not valid JSON ({error.msg})") from None
    except (ValueError, RecursionError) as error:
        raise CaseError(f"{path}: {error}") from None
    if not isinstance(content, dict) or _type_of(content) != _NET:
        raise CaseError(f"{path}: this JSON is not a net written by pandapower.to_json")
    try:
        import pandapower
    except ImportError as error:
        raise CaseError(
            f"{path}: reading a pandapower net needs pandapower ({error}); "
            "run pip install 'adaptal[pandapower]'"
        ) from None
    try:
        net = pandapower.from_json_string(json.dumps(content), convert=False)
        # An old format's upgrade would look into the controllers, which are now None.
        controllers = net["controller"]
        net["controller"] = controllers.iloc[:0].copy()
        pandapower.convert_format(net)
    except Exception as error:  # pandapower has no error type of its own for bad data.
        raise CaseError(
            f"{path}: pandapower cannot load the net ({type(error).__name__}: {error})"
        ) from error
    net["controller"] = controllers
    net.pop("q_capability_characteristic", None)  # It, too, held objects.
    return net


def _data_only(text: str) -> Any:
    return json.loads(text, object_hook=_without_code)


def _type_of(item: dict[str, Any]) -> tuple[Any, Any]:
    return item.get("_module"), item.get("_class")


def _without_code(item: dict[str, Any]) -> dict[str, Any] | None:
    """An object as it is if it is plain data, a table or a net, and otherwise None."""
    if "_module" not in item:
        return item
    module, name = kind = _type_of(item)
    content = item.get("_object")
    kept = {"_module": module, "_class": name, "_object": content}
    if kind == _NET:
        return kept | {"_object": _embedded(content) if isinstance(content, str) else content}
    if kind in _TABLES:
        orient = item.get("orient", "split")
        if orient not in ("split", "columns"):
            return None
        table = json.dumps(_embedded(content))
        return kept | {"_object": table, "orient": orient, "dtype": item.get("dtype")}
    return kept if kind in _VALUES else None


def _embedded(content: Any) -> dict[str, Any]:
    try:
        value = _data_only(content)
    except (TypeError, json.JSONDecodeError):
        value = None
    if not isinstance(value, dict):
        raise ValueError(f"a table of the net is not JSON data: {str(content)[:60]!r}")
    return value
