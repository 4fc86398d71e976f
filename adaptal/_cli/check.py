"""`adaptal check`."""

from argparse import ArgumentParser, Namespace

SUMMARY = "compare a problem's derivatives with finite differences"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="the problem, such as cutest:HS71")
    parser.add_argument(
        "--tol", type=float, default=1e-4, help="the relative error allowed (default: 1e-4)"
    )


def run(arguments: Namespace) -> int:
    from .._catalog.specs import load
    from .._problem.check import check

    report = check(load(arguments.spec), tol=arguments.tol)
    print(report)
    return 0 if report else 1
