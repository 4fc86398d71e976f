"""Tasks that need no solver, so that their workers start at once."""

import os
from collections.abc import Callable
from dataclasses import dataclass

from adaptal._studies.tasks import Stage


@dataclass
class Call:
    name: str
    function: Callable = os.getpid
    group: str = "only"
    seconds: float = 60.0
    shared: bool = False

    def run(self, context):
        context.enter(Stage("calling", self.seconds, self.shared, {"name": self.name}))
        loader = context.keep("data", self.group, lambda: self.name)
        return {"name": self.name, "value": self.function(), "loaded_by": loader}

    def failed(self, failure):
        return {"name": self.name, "failure": failure}
