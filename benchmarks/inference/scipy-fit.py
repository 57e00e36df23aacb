"""The influenza fit of inference.mjs, by SciPy over a Python loop. The arguments are the daily counts."""
import json
import statistics
import sys
import timeit

import scipy
from scipy.optimize import least_squares, minimize

IN_BED = [float(count) for count in sys.argv[1:]]
STEPS_A_DAY = 8
START = [1.5, 0.5]


def residuals(params):
    beta, gamma = params
    susceptible, infected, dt, found = 762.0, 1.0, 1 / STEPS_A_DAY, []
    for observed in IN_BED:
        for _ in range(STEPS_A_DAY):
            susceptible, infected = (
                susceptible - dt * beta * susceptible * infected / 763,
                infected + dt * (beta * susceptible / 763 - gamma) * infected,
            )
        found.append(infected - observed)
    return found


def row(words, fit):
    milliseconds = 1000 * statistics.median(timeit.repeat(fit, number=1, repeat=201))
    return [f"SciPy {scipy.__version__}, {words}", milliseconds, *fit().x]


def on_floats(params):
    return residuals(params.tolist())


def cost(params):
    return sum(x * x for x in on_floats(params))


rows = [
    row("`least_squares`, a loop on the NumPy scalars that it passes", lambda: least_squares(residuals, START)),
    row("`least_squares`, a loop on Python's floats", lambda: least_squares(on_floats, START)),
    row("L-BFGS-B, a loop on Python's floats", lambda: minimize(cost, START, method="L-BFGS-B")),
]
print(json.dumps(rows))
