"""MATPOWER's AC and DC costs to 1e-6, and warm starts after a load change of 1%."""

import os
import warnings
from argparse import Namespace

from benchmarking import (
    ONE_THREAD,
    Row,
    cost_error,
    mean_ratio,
    parser_for,
    print_compilation,
    print_names,
    reference_table,
)

import adaptal
from adaptal import opf

COLUMNS = {"polar": "ac_cost", "dc": "dc_cost"}


def costs(cases: dict[str, Row], settings: Namespace) -> None:
    expected = {
        f"opf:{name}?form={form}": float(row[column])
        for name, row in cases.items()
        for form, column in COLUMNS.items()
        if row[column]
    }
    folder = settings.out / f"{len(cases)}-cases"
    study = adaptal.compare(
        expected, [settings.method], out=folder, jobs=1, tol=1e-6, time_limit=settings.time_limit
    )
    errors = {row["problem"]: cost_error(row, expected[row["problem"]]) for row in study.rows}
    missed = [f"{spec} ({error:.1e})" for spec, error in errors.items() if error > 1e-6]
    print(f"Costs matched to 1e-6: {len(errors) - len(missed)} of {len(errors)}")
    print(f"  largest error {max(errors.values()):.1e}")
    print_names("  missed", missed)


def warm_starts(names: list[str], settings: Namespace) -> None:
    """A change counts if the changed case solves from cold; a warm start that fails is listed."""
    how = {"method": settings.method, "tol": 1e-6, "time_limit": settings.time_limit}
    counts, failed, left_out = {}, [], []
    for name in names:
        base = opf.solve_opf(name, **how)
        for factor in (0.99, 1.01):
            case, label = opf.read_case(name), f"{name}×{factor}"
            case.bus[:, [opf.columns.PD, opf.columns.QD]] *= factor
            if not (base.success and (cold := opf.solve_opf(case, **how)).success):
                left_out.append(label)
            elif (warm := opf.solve_opf(case, start=base, **how)).success:
                counts[label] = max(warm.result.nit, 1), cold.result.nit
            else:
                failed.append(label)
    totals = " over ".join(str(sum(pair[i] for pair in counts.values())) for i in (0, 1))
    ratio = mean_ratio(counts.values())
    print(f"Warm over cold iterations, {len(counts)} load changes: {ratio:.2f} ({totals} in all)")
    slow = [f"{label} ({warm}/{cold})" for label, (warm, cold) in counts.items() if 3 * warm > cold]
    print_names("  above a third", slow)
    print_names("  not solved warm", failed)
    print_names("  left out, as not solved cold", left_out)


if __name__ == "__main__":
    os.environ.update(ONE_THREAD)
    parser = parser_for(__doc__, "matpower", time_limit=120)
    parser.add_argument("--max-buses", type=int, default=10**9)
    parser.add_argument("--only", choices=["costs", "warm"])
    arguments = parser.parse_args()
    table = reference_table(arguments.reference / "matpower.csv")
    chosen = {name: row for name, row in table.items() if int(row["buses"]) <= arguments.max_buses}
    if arguments.only != "warm":
        costs(chosen, arguments)
    if arguments.only != "costs":
        warnings.simplefilter("ignore", opf.CaseWarning)
        warm_starts([name for name, row in chosen.items() if row["ac_cost"]], arguments)
    print_compilation("opf:case118", arguments.method, arguments.cold)
