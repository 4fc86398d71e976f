"""The options that arrive by the AMPL protocol: ours, the solver library's, and IPOPT's."""

import re
import warnings
from typing import Any

from .._core.values import checked
from .._methods.registry import resolve

_VALUE = r"""(?:\s*=\s*|\s+)("[^"]*"|'[^']*'|[^\s="']\S*)"""
_OPTION = re.compile(rf"\s*(?:version(?!\S)|([^\s=]+){_VALUE})\s*")  # `version` takes no value.
_SAID_ANYWAY = ("version", "wantsol", "sb")  # The message has the version, and is always written.
# The least of several is taken.
_LIMITS = {
    "tol": ("tol", "constr_viol_tol", "dual_inf_tol", "compl_inf_tol"),
    "time_limit": ("time_limit", "max_cpu_time", "max_wall_time"),
    "max_iter": ("max_iter", "maxit"),
}
_LOG_LEVELS = {"print_level": 5, "outlev": 1}
_WITHOUT_MEANING = """
    accept_every_trial_step acceptable_compl_inf_tol acceptable_constr_viol_tol
    acceptable_dual_inf_tol acceptable_iter acceptable_obj_change_tol acceptable_tol
    adaptive_mu_globalization alpha_for_y barrier_tol_factor bound_frac bound_mult_init_method
    bound_mult_init_val bound_push bound_relax_factor check_derivatives_for_naninf
    constr_mult_init_max dependency_detector derivative_test derivative_test_tol
    diverging_iterates_tol expect_infeasible_problem file_print_level fixed_variable_treatment
    halt_on_ampl_error hessian_approximation hessian_constant honor_original_bounds hsllib
    inf_pr_output jac_c_constant jac_d_constant least_square_init_duals least_square_init_primal
    limited_memory_max_history limited_memory_update_type line_search_method linear_solver
    linear_system_scaling ma27_pivtol ma57_automatic_scaling ma57_pivot_order ma57_pivtol
    ma57_pivtolmax ma57_pre_alloc ma97_order ma97_scaling max_refinement_steps max_soc
    mehrotra_algorithm min_refinement_steps mu_init mu_linear_decrease_factor mu_max mu_min
    mu_oracle mu_strategy mu_superlinear_decrease_power mu_target mumps_mem_percent mumps_pivtol
    nlp_scaling_max_gradient nlp_scaling_method obj_scaling_factor option_file_name output_file
    pardisolib print_frequency_iter print_frequency_time print_info_string print_timing_statistics
    print_user_options recalc_y required_infeasibility_reduction slack_bound_frac slack_bound_push
    start_with_resto timing timing_statistics tiny_step_tol warm_start_bound_frac
    warm_start_bound_push warm_start_mult_bound_push warm_start_mult_init_max
    warm_start_slack_bound_frac warm_start_slack_bound_push watchdog_shortened_iter_trigger
"""


def parsed(text: str, origin: str) -> dict[str, str]:
    """AMPL's users write `key=value`, `key = value` or `key value`. A later value wins."""
    options, position, text = {}, 0, text.strip()
    while position < len(text):
        if not (match := _OPTION.match(text, position)):
            raise ValueError(f"expected KEY=VALUE in {origin}, got {text[position:]!r}")
        if match[1]:
            options[match[1].lower()] = match[2].strip("\"'")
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
    if ignored := [name for name in options if name in _WITHOUT_MEANING.split()]:
        warnings.warn(f"adaptal ignores IPOPT's options {', '.join(ignored)}", stacklevel=2)
    options = {name: value for name, value in options.items() if name not in ignored}
    resolve(method, options)  # Refuses an argument as an option.
    return arguments | options
