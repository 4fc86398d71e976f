"""`adaptal list`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping

SUMMARY = "list the methods, the problem sets, or the problems in a set or collection"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "what",
        nargs="?",
        metavar="WHAT",
        help="'methods', 'sets', a set such as hs, a folder, or a collection such as cutest",
    )


def run(arguments: Namespace) -> int:
    print(_overview() if arguments.what is None else _listing(arguments.what))
    return 0


def _overview() -> str:
    from .._catalog.collections import prefixes

    return (
        f"Methods\n{_listing('methods', '  ')}\n\nProblem sets\n{_listing('sets', '  ')}\n\n"
        f"Collections: {', '.join(prefixes())}\n"
        "'adaptal list NAME' lists the problems in a set or a collection."
    )


def _listing(what: str, indent: str = "") -> str:
    from .._catalog.collections import collection, prefixes
    from .._catalog.files import is_folder
    from .._catalog.specs import problem_set, problem_sets
    from .._core.names import unknown_name

    name = what.lower().removesuffix(":")
    if name == "methods":
        from .._methods.registry import methods

        return _columns(methods(), indent)
    if name == "sets":
        return _columns(problem_sets(), indent)
    if name in problem_sets():
        return "\n".join(problem_set(name))
    if name in prefixes():
        return "\n".join(f"{name}:{problem}" for problem in collection(name).names())
    if is_folder(what) or "/" in what:
        return "\n".join(problem_set(what))
    raise unknown_name("list", what, ["methods", "sets", *problem_sets(), *prefixes()])


def _columns(descriptions: Mapping[str, str], indent: str) -> str:
    width = max(map(len, descriptions), default=0)
    return "\n".join(f"{indent}{name:<{width}}  {text}" for name, text in descriptions.items())
