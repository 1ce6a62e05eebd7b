"""The optimising controllers against the tuned rule, and how near `optimal` is to the optimum.

python -m benchmarks.controllers
"""

from baselines import Mpc, compare, make_controller
from baselines.rules.tuning import GENERATIONS, tune_rule
from baselines.scoring import stored_price_per_kwh, validation_set, valued_cost
from benchmarks.figures import show
from benchmarks.ouessant import on_ouessant
from mgenv import Case, Simulation, load_case
from mgenv.simulation.windows import held_out
from planners import Uncertainty
from planners.dispatch.milp.optimal import Optimal
from planners.dispatch.value.foresight import Foresight

_NAMES = ("pms", "tuned-rule", "mpc", "stochastic-mpc", "optimal")


def against_the_tuned_rule(case: Case) -> None:
    """Costs on the held-out test windows, with 95% intervals paired by window."""
    price = stored_price_per_kwh(Simulation(case, steps=1).plant)
    trusting = Mpc(stored_price=price, uncertainty=Uncertainty(1))
    record = compare(case, {name: name for name in _NAMES} | {"one forecast": trusting}).record
    runs = record["controllers"]
    pairs = [(name, "tuned-rule") for name in runs if name != "tuned-rule"]
    for name, other in [*pairs, ("stochastic-mpc", "mpc")]:
        base, interval = runs[other]["operating_cost"], record["differences"][name][other]
        extra = runs[name]["operating_cost"] / base - 1
        text = f"{extra:+.2%} ({interval['low'] / base:+.2%} to {interval['high'] / base:+.2%})"
        show(f"{case.name}: {name} over {other}", text)
    for name, run in runs.items():
        seconds = run["seconds_per_decision"] * 525_600 / case.step_minutes
        text = f"{seconds:.1f} s, {run['insecure_steps']:,.0f}"
        show(f"{case.name}: {name}, time a year and insecure steps", text)


def against_the_milp(case: Case) -> None:
    """`optimal`'s two solvers on the first day of each validation window, without events."""
    case, dynamic, milp, bound = case.updated({"events": None}), 0.0, 0.0, 0.0
    for window in held_out(case).validation:
        simulation = Simulation(case, start_step=window.start, steps=1440 // case.step_minutes)
        price = stored_price_per_kwh(simulation.plant)
        Foresight(simulation, price).drive(simulation, simulation.steps)
        dynamic += valued_cost(simulation)
        simulation.restart(window.start, simulation.steps)
        optimal = Optimal(price)
        simulation.advance(optimal, simulation.steps)
        milp += valued_cost(simulation)
        bound += optimal.figures["bound"]
    show(f"{case.name}: dynamic program over the MILP", f"{dynamic / milp - 1:+.2%}")
    show(f"{case.name}: dynamic program over the bound", f"{dynamic / bound - 1:+.2%}")


def convergence(case: Case) -> None:
    """What a longer search gains on the validation windows, and what a fit with foresight does."""
    runs, rule = validation_set(case), make_controller("tuned-rule", case)
    usual = runs.cost(rule)
    longer = runs.cost(tune_rule(case, 2 * GENERATIONS))
    show(f"{case.name}: tuned twice as long", f"{longer / usual - 1:+.2%}")
    seeing = case.updated({"shield_preview": True})
    runs, own = validation_set(seeing), tune_rule(seeing)
    extra = runs.cost(own) / runs.cost(rule) - 1
    show(f"{case.name}: with foresight, its own fit over the blind one", f"{extra:+.2%}")


def main() -> None:
    """Print every figure."""
    for name in ("gold-mine", "mine"):
        against_the_tuned_rule(load_case(name))
    convergence(load_case("mine"))
    against_the_milp(load_case("mine"))
    on_ouessant(against_the_tuned_rule)


if __name__ == "__main__":
    main()
