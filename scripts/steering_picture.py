"""Draw μ and the violation by iteration, for basic AL and for steering on one problem."""

import argparse

from matplotlib.figure import Figure

import adaptal

LINES = {
    "bal-ls": {"label": "basic AL", "color": "black", "linestyle": "--"},
    "aal-ls": {"label": "steering", "color": "#0072B2", "linestyle": "-"},
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", nargs="?", default="opf:case118")
    parser.add_argument("--out", default="steering.png")
    arguments = parser.parse_args()
    figure = Figure(figsize=(7, 2.4), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    for method, style in LINES.items():
        result = adaptal.solve(
            adaptal.load(arguments.spec), method, initial_penalty=1, history=True
        )
        log = result.history
        left.semilogy(log["nit"], log["penalty"], marker=".", drawstyle="steps-post", **style)
        right.semilogy(log["nit"], log["violation"], marker=".", **style)
    left.set(xlabel="iteration", ylabel="penalty parameter μ")
    right.set(xlabel="iteration", ylabel="violation")
    left.xaxis.get_major_locator().set_params(integer=True)
    left.legend(frameon=False)
    figure.savefig(arguments.out, dpi=120)
