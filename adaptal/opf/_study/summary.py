"""The first lines of the summary of a solution, or of a coupled study."""

from ..._core.result import Result, Status


def head_lines(
    case: str, form: str, status: Status, message: str, result: Result
) -> dict[str, str]:
    return {
        "case": f"{case} ({form})",
        "status": status.name + " (no solution)" * (not result.success),
        "message": message,
        "solver": "{method}, {nit} iterations, {time:.3g} s".format(**result),
    }


def aligned(lines: dict[str, str]) -> str:
    return "\n".join(f"{name:<12}{value}" for name, value in lines.items())
