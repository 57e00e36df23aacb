"""Prints the minimax polynomials of engine/graph/ops/numerics/format.ts. Needs mpmath."""

from struct import pack, unpack

from mpmath import atan, atanh, cos, exp, log, lu_solve, matrix, mp, mpf, pi, polyval, sin, sqrt

mp.dps = 80
GRID = 600


def remez(target, weight, low, high, count):
    """The coefficients that minimise the largest weight * |polynomial - target|, by exchange on a grid."""
    grid = [low + (high - low) * (1 - cos(pi * (i + 0.01) / (GRID - 0.99))) / 2 for i in range(GRID)]
    points = [(x, target(x), abs(weight(x))) for x in grid]
    nodes = [points[(GRID - 1) * (i + 1) // (count + 1)] for i in range(count + 1)]
    for _ in range(12):
        rows = [[x**j for j in range(count)] + [(-1) ** i / w] for i, (x, _, w) in enumerate(nodes)]
        coefficients = list(lu_solve(matrix(rows), matrix([y for _, y, _ in nodes])))[:count]
        peaks = []
        for x, y, w in points:
            error = w * (polyval(coefficients[::-1], x) - y)
            if not peaks or (error > 0) != (peaks[-1][0] > 0):
                peaks.append((error, (x, y, w)))
            elif abs(error) > abs(peaks[-1][0]):
                peaks[-1] = (error, (x, y, w))
        worst = max(abs(error) for error, _ in peaks)
        while len(peaks) > count + 1:
            peaks.pop(0 if abs(peaks[0][0]) < abs(peaks[-1][0]) else -1)
        nodes = [point for _, point in peaks]
    return coefficients, worst


def of_square(function):
    return lambda z: function(sqrt(z))


REDUCED = log(2) / 2 * mpf("1.002")
RATIO = (3 - 2 * sqrt(2)) ** 2 * mpf("1.001")

# name: target, weight that makes the error relative, interval, terms for float32 and for float64
FITS = {
    "exp": (lambda r: (exp(r) - 1 - r) / r**2, lambda r: r**2 / exp(r), -REDUCED, REDUCED, 5, 10),
    "log": (of_square(lambda s: (2 * atanh(s) / s - 2) / s**2), lambda z: z / 2, 0, RATIO, 3, 7),
    "logTail": (of_square(lambda s: (3 * atanh(s) / s - 3 - s**2) / s**4), lambda z: z**2 / 3, 0, RATIO, 3, 7),
    "sin": (of_square(lambda r: (sin(r) - r) / r**3), of_square(lambda r: r**3 / sin(r)), 0, mpf("2.49"), 4, 8),
    "cos": (of_square(lambda r: (cos(r) - 1 + r**2 / 2) / r**4), lambda z: z**2, 0, mpf("0.63"), 3, 6),
    "arctan": (of_square(lambda t: (atan(t) - t) / t**3), lambda z: z, 0, mpf("0.172"), 5, 11),
}


def shortest_float32(value):
    single = lambda x: unpack("f", pack("f", float(x)))[0]
    return next(text for digits in range(1, 10) if single(text := f"{single(value):.{digits}g}") == single(value))


for column, (bits, show) in enumerate([(24, shortest_float32), (53, lambda value: repr(float(value)))]):
    for name, (target, weight, low, high, *counts) in FITS.items():
        coefficients, worst = remez(target, weight, low, high, counts[column])
        print(f"{name}: [{', '.join(map(show, coefficients))}], // {float(worst * 2**bits):.3f} ULP")
