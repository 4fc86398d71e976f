"""The options that arrive by the AMPL protocol: ours, the solver library's, and IPOPT's."""

import re
import warnings
from typing import Any

from .._core.values import checked
from .._methods.registry import resolve

_OPTION = re.compile(
    r"""\s*(version(?!\S)|[^\s=]+)(?:(?<=version)|(?:\s*=\s*|\s+)("[^"]*"|'[^']*'|[^\s="']\S*))\s*"""
)
_SAID_ANYWAY = ("version", "wantsol", "sb")  # The message has the version, and is always written.
# The least of several is taken.
_LIMITS = {
    "tol": ("tol", "constr_viol_tol", "dual_inf_tol", "compl_inf_tol"),
    "time_limit": ("time_limit", "max_cpu_time", "max_wall_time"),
    "max_iter": ("max_iter", "maxit"),
}
_LOG_LEVELS = {"print_level": 5, "outlev": 1}
_WITHOUT_MEANING = re.compile(
    r"(acceptable|adaptive_mu|alpha_for_y|bound|constr_mult|dependency|derivative_test|expect_infeasible"
    r"|file|hessian|jac|limited_memory|linear|ma\d\d|mumps|nlp|output|pardiso|print|resto|slack_bound"
    r"|warm_start|watchdog|wsmp)_\w+|alpha_for_y|mu_(strategy|oracle|min|max|target)|option_file_name"
    r"|halt_on_ampl_error|honor_original_bounds|check_derivatives_for_naninf|fixed_variable_treatment"
    r"|obj_scaling_factor|max_soc|mehrotra_algorithm|least_square_init_\w+|recalc_y\w*|start_with_resto"
    r"|derivative_test|diverging_iterates_tol|barrier_tol_factor|accept_every_trial_step|tiny_step_tol"
    r"|line_search_method|hsllib|pardisolib|inf_pr_output|timing\w*|m(ax|in)_refinement_steps|mu_init"
)


def parsed(text: str, origin: str) -> dict[str, str]:
    """AMPL's users write `key=value`, `key = value` or `key value`. A later value wins."""
    options, position, text = {}, 0, text.strip()
    while position < len(text):
        if not (match := _OPTION.match(text, position)):
            raise ValueError(f"expected KEY=VALUE in {origin}, got {text[position:]!r}")
        options[match[1].lower()] = (match[2] or "").strip("\"'")
        position = match.end()
    return options


def solve_arguments(given: dict[str, Any]) -> dict[str, Any]:
    """Those of `solve`. What is left must be the method's options."""
    options = {name: value for name, value in given.items() if name not in _SAID_ANYWAY}
    method = options.pop("method", "auto")
    verbose = checked("verbose", options.pop("verbose", False), bool)
    for name, least in _LOG_LEVELS.items():
        verbose |= checked(name, options.pop(name, 0), int) >= least
    arguments = {"method": method, "verbose": verbose}
    for ours, names in _LIMITS.items():
        kind = int if ours == "max_iter" else float
        values = [checked(name, options.pop(name), kind) for name in names if name in options]
        # IPOPT's further tolerances only add demands, and are loose by default.
        values += [resolve(method).tol] if ours == "tol" and values and "tol" not in given else []
        arguments[ours] = min(values, default=None)
    if "mu_init" in options and resolve(method).interior:
        options.setdefault("initial_barrier", options.pop("mu_init"))
    if ignored := [name for name in options if _WITHOUT_MEANING.fullmatch(name)]:
        warnings.warn(f"adaptal ignores IPOPT's options {', '.join(ignored)}", stacklevel=2)
    options = {name: value for name, value in options.items() if name not in ignored}
    resolve(method, options)  # Refuses an argument as an option.
    return arguments | options
