"""Writes tests/graph/numpy-values.json: what NumPy gives at special values and on branch cuts. Needs NumPy."""

import itertools
import json
import pathlib

import numpy as np

INF, NAN = float("inf"), float("nan")
NUMPY_NAMES = dict(
    add="add", sub="subtract", mul="multiply", div="divide", floorDiv="floor_divide", pow="power", neg="negative",
    eq="equal", ne="not_equal", lt="less", le="less_equal", gt="greater", ge="greater_equal",
)  # fmt: skip

FUNCTIONS = (
    "neg absolute isnan isinf isfinite rint sqrt exp exp2 expm1 log log2 log10 log1p sin cos tan arcsin arccos arctan "
    "sinh cosh tanh arcsinh arccosh arctanh "
)
OPERATORS = "add sub mul div pow minimum maximum eq ne lt le gt ge "

# Every value is exact in float32, so that one table serves both dtypes.
REALS = [0.0, -0.0, 0.5, -0.5, 1.0, -1.0, 2.0, -2.0, 2.5, 3.0, -3.0, 1000.0, -1000.0, INF, -INF, NAN]
PARTS = [0.0, -0.0, 0.25, -0.75, 1.0, -1.0, 3.0, -2.0, INF, -INF, NAN]
EXTREMES = [2.0**127 * (1.5 + 1.5j), 2.0**-100 * (1 - 3j), -(2.0**70) + 1j, 1 + 2.0**-90 * 1j, 89 + 0.8125j, 0.5 - 30j]
OPERANDS = [0j, 1 + 0j, 1j, 2 + 0j, -3 + 0j, 0.5 + 0j, 1.5 + 2j, 1.5 - 0.25j, -0.75 - 4j, complex(NAN, 1)]

TABLES = {
    "real": (FUNCTIONS + "sign signbit floor ceil trunc", REALS, 1),
    "realPairs": (OPERATORS + "floorDiv mod copysign arctan2 hypot logaddexp logaddexp2", REALS, 2),
    "complex": (FUNCTIONS + "angle conj", [complex(*z) for z in itertools.product(PARTS, PARTS)] + EXTREMES, 1),
    "complexPairs": (OPERATORS, OPERANDS, 2),
}


def text(values, digits):
    numbers = np.asarray(values)
    numbers = numbers.view(float) if np.iscomplexobj(numbers) else numbers.astype(float)
    return " ".join(f"{x:.{digits}g}" for x in numbers).replace("inf", "Infinity").replace("nan", "NaN")


def table(names, points, arity):
    columns = [np.array(column) for column in zip(*itertools.product(points, repeat=arity))]
    results = {name: text(getattr(np, NUMPY_NAMES.get(name, name))(*columns), 15) for name in names.split()}
    return {"operands": [text(column, 17) for column in columns], "results": results}


np.seterr(all="ignore")
tables = {"numpy": np.__version__} | {name: table(*spec) for name, spec in TABLES.items()}
(pathlib.Path(__file__).parents[1] / "tests/graph/numpy-values.json").write_text(json.dumps(tables, indent=2) + "\n")
