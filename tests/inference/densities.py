"""Writes densities.json: log densities to 60 digits, at arguments that float32 holds exactly. Needs mpmath."""
import json
import pathlib
import struct

from mpmath import log, loggamma, mp, mpf, pi

mp.dps = 60


def normal(x, mu, sigma):
    return -(((x - mu) / sigma) ** 2) / 2 - log(sigma) - log(2 * pi) / 2


def student(x, nu, mu, sigma):
    constant = loggamma((nu + 1) / 2) - loggamma(nu / 2) - log(nu * pi) / 2
    return constant - log(sigma) - (nu + 1) / 2 * log(1 + ((x - mu) / sigma) ** 2 / nu)


def negative_binomial(k, mean, r):
    return loggamma(k + r) - loggamma(r) - loggamma(k + 1) + k * log(mean / (mean + r)) + r * log(r / (mean + r))


SIZES = [3, 15, 17, 300, 6e4, 7e4, 1e7, 1e10, 1e15]
AROUND = [(n, n + z * n**0.5) for n in SIZES for z in (0, 1.5)] + [(n, n * k) for n in SIZES[::2] for k in (0.01, 3)]
WIDE = [(1.5, 2), (1e15, 3), (1e30, 1e-3), (1e-30, 1e-30), (5, 1e30)]

LAWS = {
    "normal": (normal, [(1.5, 1, 2), (1e15, 3, 1e3), (1e30, 0, 1e25), (1e-30, 0, 1e-30), (1e7 + 1, 1e7, 0.5)]),
    "logNormal": (lambda x, mu, s: normal(log(x), mu, s) - log(x), [(x, 1, 2) for x in (1e-30, 1.5, 1e30)]),
    "halfNormal": (lambda x, s: normal(x, 0, s) + log(2), [(1.5, 2), (1e15, 3), (1e30, 1e25), (1e-30, 1e-30)]),
    "studentT": (student, [(x, nu, 0, 2) for nu in [1e-3, 0.5, 19, 21, *SIZES, 1e30] for x in (0.5, 40, 1e25) if nu * x < 1e36]),
    "cauchy": (lambda x, mu, s: student(x, mpf(1), mu, s), [(x, 0, s) for x, s in WIDE]),
    "halfCauchy": (lambda x, s: student(x, mpf(1), 0, s) + log(2), WIDE),
    "exponential": (lambda x, rate: log(rate) - rate * x, WIDE),
    "uniform": (lambda x, a, b: -log(b - a), [(0, -1e30, 1e30), (1e7, 1e7, 1e7 + 1)]),
    "gamma": (
        lambda x, a, rate: a * log(rate) + (a - 1) * log(x) - rate * x - loggamma(a),
        [(x / 4, n, 4) for n, x in AROUND] + [(1e-30, 1e-3, 1), (1e20, 2, 1e-20), (1e-30, 20, 1e-20), (1, 1e6, 1e6)],
    ),
    "beta": (
        lambda x, a, b: (a - 1) * log(x) + (b - 1) * log(1 - x) + loggamma(a + b) - loggamma(a) - loggamma(b),
        [(0.25, n, 3 * m) for n, m in AROUND] + [(2 / n, 0.5, n) for n in SIZES] + [(1 - 2**-20, n, 2) for n in SIZES],
    ),
    "poisson": (
        lambda k, rate: k * log(rate) - rate - loggamma(k + 1),
        AROUND + [(0, 1e15), (2, 1e15), (20, 1e-37), (1e6, 1e-35)],
    ),
    "binomial": (
        lambda k, n, p: loggamma(n + 1) - loggamma(k + 1) - loggamma(n - k + 1) + k * log(p) + (n - k) * log(1 - p),
        [(round(k), 4 * n, 0.25) for n, k in AROUND]
        + [(k, n, 2 / n) for n in SIZES for k in (0, 3)]
        + [(n - 1, n, 1 - 2**-20) for n in SIZES[:7]]
        + [(round(0.3 * n), n, 0.3) for n in SIZES[:7]],
    ),
    "negativeBinomial": (
        negative_binomial,
        [(k, mean, r) for k, mean in AROUND[1::4] + [(0, 5), (3, 1e12)] for r in (1e-3, 5, 1e3, 1e8, 1e15, 1e30)],
    ),
}


def case(law, arguments):
    exact = [struct.unpack("f", struct.pack("f", x))[0] for x in arguments]
    return [*exact, float(law(*map(mpf, exact)))]


lines = [f'"{name}": {json.dumps([case(law, each) for each in cases])}' for name, (law, cases) in LAWS.items()]
pathlib.Path(__file__).with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
