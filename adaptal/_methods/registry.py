"""The methods by name: each is a preset of options, and what reads them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .._core.clock import off_the_clock
from .._core.names import split_parameters, unknown_name
from .barrier.iteration import Barrier
from .barrier.options import AutoOptions, BarrierOptions
from .lancelot.iteration import Lancelot
from .lancelot.options import LancelotOptions
from .options import Options
from .peers.own_solver import OwnOptions, Solver, solve_by_own
from .peers.run_ipopt import solve_by_ipopt
from .peers.session import PeerOptions
from .safeguarded.iteration import Safeguarded
from .safeguarded.options import SafeguardedOptions
from .steering.iteration import Steering
from .steering.options import SteeringOptions


@dataclass(frozen=True)
class Method:
    runner: Callable[..., Any]
    """A family's class, or the function that runs a peer to its end."""
    tol: float
    max_iter: int
    name: str
    description: str
    options: Options

    @property
    def interior(self) -> bool:
        """Whether it keeps away from the bounds."""
        return self.runner is Barrier


def _by_scipy(function: str, run: Any, task: Any, options: PeerOptions) -> Any:
    with off_the_clock():
        from .peers import run_scipy  # scipy.optimize is slow to load.

    return getattr(run_scipy, function)(run, task, options)


_steering = partial(Method, Steering, 1e-5, 10_000)
_AAL = SteeringOptions()
_BAL = replace(_AAL, steering=False, multiplier_rule="basic")
_SAFE = replace(_AAL, steering_floor=1e-4)
_in_region = partial(replace, acceptance="trust-region")
STEERING = (
    _steering("bal-ls", "basic AL, line search", _BAL),
    _steering("aal-ls", "adaptive AL (steering), line search", _AAL),
    _steering("aal-ls-safe", "aal-ls, without steering once μ ≤ 1e-4", _SAFE),
    _steering("bal-tr", "basic AL, trust region", _in_region(_BAL)),
    _steering("aal-tr", "adaptive AL (steering), trust region", _in_region(_AAL)),
    _steering("aal-tr-safe", "aal-tr, without steering once μ ≤ 1e-4", _in_region(_SAFE)),
)
STEERING_METHODS = tuple(preset.name for preset in STEERING)

_lancelot = partial(Method, Lancelot, 1e-5, 10_000)
LANCELOT = (
    _lancelot("lancelot", "classical AL, after LANCELOT", LancelotOptions(steering=False)),
    _lancelot("lancelot-steering", "lancelot, with steering", LancelotOptions()),
    _lancelot(
        "lancelot-steering-safe",
        "lancelot-steering, without steering once μ ≤ 1e-4",
        LancelotOptions(steering_floor=1e-4),
    ),
)

_member = partial(Method, Safeguarded, 1e-6, 100_000)
_ALGENCAN = SafeguardedOptions()
_SCALED = replace(_ALGENCAN, outer_test="scaled")
_PHR = replace(_ALGENCAN, acceleration=False, feasibility_attempt=False, progress_measure="product")
_CLASSICAL = replace(_PHR, multipliers="classical")
_FIXED = replace(_CLASSICAL, penalty_rule="constant", initial_rho=1.0, max_outer=50_000)
_SMOOTH = replace(_CLASSICAL, gamma=2.0, max_outer=500)
_HYPERBOLIC = replace(
    _SMOOTH, penalty_function="hyperbolic", initial_multiplier=100.0, initial_rho=1e-2, tau=0.1
)
SAFEGUARDED = (
    _member("algencan", "safeguarded PHR AL with Newton acceleration", _ALGENCAN),
    _member("algencan-scaled", "algencan with the scaled outer test", _SCALED),
    _member(
        "algencan-scaled-inner",
        "algencan with scaled outer and subproblem tests",
        replace(_SCALED, inner_test="scaled"),
    ),
    _member(
        "algencan-adaptive",
        "algencan with adaptive subproblem tolerances, quick to detect infeasibility",
        replace(_ALGENCAN, inner_test="adaptive"),
    ),
    _member("phr", "safeguarded PHR AL, without acceleration", _PHR),
    _member("penalty", "quadratic penalty, without multipliers", replace(_PHR, multipliers="none")),
    _member("phr-fixed", "classical PHR AL with a constant penalty", _FIXED),
    _member("hyperbolic", "hyperbolic AL", _HYPERBOLIC),
    _member("exponential", "exponential AL", replace(_SMOOTH, penalty_function="exponential")),
    _member("log-sigmoid", "log-sigmoid AL", replace(_SMOOTH, penalty_function="log-sigmoid")),
)

PEERS = tuple(
    Method(runner, 1e-6, 3000, name, f"peer: {description}", PeerOptions())
    for name, description, runner in (
        ("ipopt", "the interior-point solver IPOPT, through CasADi", solve_by_ipopt),
        ("slsqp", "SciPy's dense quasi-Newton SQP", partial(_by_scipy, "solve_by_slsqp")),
        (
            "trust-constr",
            "SciPy's trust-region interior-point method",
            partial(_by_scipy, "solve_by_trust_constr"),
        ),
    )
)

_AUTO = "barrier-al, then other methods if that fails; aal-tr on LinearOperators"
_BARRIER = "interior-point AL, for problems with second derivatives"
BARRIER = (
    Method(Barrier, 1e-6, 5000, "auto", _AUTO, AutoOptions()),
    Method(Barrier, 1e-6, 3000, "barrier-al", _BARRIER, BarrierOptions()),
)

_METHODS = {each.name: each for each in (*BARRIER, *STEERING, *LANCELOT, *SAFEGUARDED, *PEERS)}


def methods() -> dict[str, str]:
    """The name of each method, with a line that describes it."""
    return {name: method.description for name, method in _METHODS.items()}


def resolve(method: str | Solver, options: Mapping[str, Any] | None = None) -> Method:
    """The method `name` or `name?option=value&...`. Options in the name win over `options`."""
    if isinstance(method, Solver):
        if options:
            raise ValueError(
                f"the Solver {method.name!r} takes no options, got {', '.join(options)}"
            )
        return Method(solve_by_own, 1e-6, 3000, method.name, "", OwnOptions(method.function))
    if not isinstance(method, str):
        kind = type(method).__name__
        raise TypeError(f"method must be a name such as 'aal-ls' or an adaptal.Solver, got {kind}")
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
