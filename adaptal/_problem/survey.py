"""What a problem's values alone show at one point: its variables' sizes, and its precision."""

from typing import NamedTuple

import numpy as np

from .._core.matrices import Vector
from .approximation import ApproximatedFunctions, GivenFunctions
from .pieces import Piece, PieceEvaluator
from .problem import Problem
from .sizes import Sizes

# Beyond this many variables, differencing each of them costs too much.
_MOST_VARIABLES = 100


class Survey(NamedTuple):
    sizes: Vector
    steps: Vector
    """For central differences."""
    epsilons: Vector
    """Of the objective, and then of each constraint."""


def survey(problem: Problem, x: Vector) -> Survey:
    given = problem._functions
    pieces = [Piece("objective", 1, problem.objective)]
    if problem.m:
        pieces.append(Piece("constraints", problem.m, problem.constraints))
    if isinstance(given, GivenFunctions):
        pieces = [Piece(piece.name, piece.rows, piece.values) for piece in given.pieces]
    functions = ApproximatedFunctions(
        GivenFunctions(pieces), problem.xl, problem.xu, False, problem.x_scale
    )
    evaluators, scales = functions.evaluators, functions.scales
    if problem.n <= _MOST_VARIABLES:
        functions.values(x)
        functions.jacobians(x)
        steps = np.array([evaluator.central_steps(x) for evaluator in evaluators])
        # A function that ignores a variable leaves its step as it was, and has no say.
        reaches = list(map(PieceEvaluator.reach, evaluators, functions.jacobians(x)))
        shortest = np.fmin.reduce(np.where(np.isnan(reaches), np.nan, steps))
        step = np.where(np.isnan(shortest), steps[0], shortest)
    else:
        _note_given_slopes(problem, x, scales)
        for share in (0.0, 1e-7, 1e-5, 1e-3):
            functions.values(np.clip(x + share * scales.near(x), problem.xl, problem.xu))
        step = max(e.precision.epsilon for e in evaluators) ** (1 / 3) * scales.near(x)
    epsilons = [np.full(e.piece.rows, e.precision.epsilon) for e in evaluators]
    return Survey(scales.near(x), step, np.concatenate(epsilons))


def _note_given_slopes(problem: Problem, x: Vector, scales: Sizes) -> None:
    given = problem._functions
    scales.visit(x)
    if isinstance(given, GivenFunctions) and given.pieces[0].differenced:
        return
    slopes = abs(problem.gradient(x))
    scales.note_reach(max(1.0, abs(problem.objective(x))) / np.where(slopes > 0, slopes, np.nan))
