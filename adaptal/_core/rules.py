"""Safeguards as named rules, each with a switch and a mark in the log. docs/rules.md lists them."""

import re
from typing import ClassVar


class Rule:
    """A subclass holds one safeguard's constants, and its docstring says why it exists."""

    name: ClassVar[str]
    by_name: ClassVar[dict[str, type["Rule"]]] = {}

    def __init_subclass__(cls) -> None:
        cls.name = re.sub(r"\B([A-Z])", r"-\1", cls.__name__).lower()
        Rule.by_name[cls.name] = cls


class Rules:
    """The switches of one solve, and which rules have fired in it."""

    def __init__(self, without: str = "") -> None:
        self._off = without.split("+")
        self.fired: dict[str, None] = {}
        self.marks: dict[str, None] = {}
        """Those that fired since the log's last line."""

    def allow(self, rule: type[Rule]) -> bool:
        return rule.name not in self._off

    def fire(self, rule: type[Rule]) -> bool:
        """For when the rule's condition holds: marks it and says to apply it, unless it is off."""
        if rule.name in self._off:
            return False
        self.fired[rule.name] = self.marks[rule.name] = None
        return True


class NoRules(Rules):
    """For the rules by which a default setting departs from its paper, in the paper setting."""

    def allow(self, rule: type[Rule]) -> bool:
        return False

    def fire(self, rule: type[Rule]) -> bool:
        return False
