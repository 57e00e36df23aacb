"""The influenza fit of inference.mjs, as SciPy's L-BFGS-B over a Python loop. The arguments are the daily counts."""
import json
import statistics
import sys
import timeit

import scipy
from scipy.optimize import minimize

IN_BED = [float(count) for count in sys.argv[1:]]
STEPS_A_DAY = 8


def cost(params):
    beta, gamma = params
    susceptible, infected, dt, total = 762.0, 1.0, 1 / STEPS_A_DAY, 0.0
    for observed in IN_BED:
        for _ in range(STEPS_A_DAY):
            susceptible, infected = (
                susceptible - dt * beta * susceptible * infected / 763,
                infected + dt * (beta * susceptible / 763 - gamma) * infected,
            )
        total += (infected - observed) ** 2
    return total


def row(words, function):
    def fit():
        return minimize(function, [1.5, 0.5], method="L-BFGS-B")

    beta, gamma = fit().x
    milliseconds = 1000 * statistics.median(timeit.repeat(fit, number=1, repeat=41))
    return [f"SciPy {scipy.__version__}, {words}", milliseconds, beta, gamma]


as_passed = row("a loop on the NumPy scalars that it passes", cost)
converted = row("a loop on Python's floats", lambda params: cost(params.tolist()))
print(json.dumps([as_passed, converted]))
