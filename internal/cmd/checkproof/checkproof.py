#!/usr/bin/env python3
"""Check proofs that sigma_min [A - zI, B] > Lower on a region, in exact rational arithmetic.

usage: python3 checkproof.py FILE...

Prints the claim that each file proves, or why it is refused, and exits with 1 if any is refused.
It follows docs/methods/proof-format.md, whose notation it uses, and shares no code with the library.
It serves small plants: see the limits below. A refusal does not say that the claim is false.
"""

import json
import math
import sys
from fractions import Fraction

MAX_STATES, MAX_INPUTS, MAX_NODES, MAX_BYTES = 10, 10, 100_000, 4_000_000
MAX_WORK = 3_000_000  # of the sum of (Order + 6) n^2 (n + m) over the discs, which takes minutes
MAX_DEPTH = 100
GRID = 2**256  # guesses are multiples of 1/GRID, which serves singular values of W(c) from 1e-30 to 1e30
PI_ABOVE = Fraction("3.14159265358979323847")
HALVE, OUTSIDE, MODAL = -1, -2, -3
CONDITIONS = {"RightOf": "Re z >= {}", "Outside": "|z| >= {}", "Inside": "|z| <= {}", "Underdamped": "damping <= {}"}


class Refused(Exception):
    """The file is not a proof, or is past a limit of this checker."""


def require(condition, reason):
    if not condition:
        raise Refused(reason)


# Exact arithmetic. A matrix is a list of rows of Complex.

class Complex:
    def __init__(self, re, im=0): self.re, self.im = re, im
    def __add__(self, z): return Complex(self.re + z.re, self.im + z.im)
    def __sub__(self, z): return Complex(self.re - z.re, self.im - z.im)
    def __mul__(self, z): return Complex(self.re * z.re - self.im * z.im, self.re * z.im + self.im * z.re)
    def __truediv__(self, z): return self * z.conjugate() * Complex(Fraction(1) / z.abs2())
    def conjugate(self): return Complex(self.re, -self.im)
    def abs2(self): return self.re**2 + self.im**2


def root(x, up):
    """An upper or a lower bound of sqrt(x), good to 100 bits."""
    scale = 2 ** max(0, 102 - (x.numerator.bit_length() - x.denominator.bit_length()) // 2)
    below = Fraction(math.isqrt(math.floor(x * scale**2)), scale)
    return below + Fraction(1, scale) if up and below**2 < x else below


def identity(n): return [[Complex(int(i == j)) for j in range(n)] for i in range(n)]
def adjoint(M): return [[z.conjugate() for z in column] for column in zip(*M)]
def times(s, M): return [[s * z for z in row] for row in M]
def minus(M, N): return [[a - b for a, b in zip(p, q)] for p, q in zip(M, N)]
def product(M, N): return [[sum((a * b for a, b in zip(p, q)), Complex(0)) for q in zip(*N)] for p in M]


def norm(M):
    """An upper bound of the Frobenius norm."""
    return root(sum(z.abs2() for row in M for z in row), up=True)


def spectral_norm_below(M, L):
    """Whether L^2 I - M^H M is positive definite: every pivot of its elimination is positive."""
    G = minus(times(Complex(L * L), identity(len(M[0]))), product(adjoint(M), M))
    while G and G[0][0].re > 0:
        G = minus([row[1:] for row in G[1:]], product([[row[0] / G[0][0]] for row in G[1:]], [G[0][1:]]))
    return not G


# Guesses. These two functions are not relied on: the residuals of what they return are measured exactly.

def rounded(M):
    return [[Complex(Fraction(round(z.re * GRID), GRID), Fraction(round(z.im * GRID), GRID)) for z in row] for row in M]


def guess_inverse(M, name):
    """Gauss-Jordan elimination with partial pivoting."""
    n = len(M)
    rows = rounded([p + q for p, q in zip(M, identity(n))])
    for k in range(n):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k].abs2(), reverse=True)
        require(rows[k][k].abs2() > 0, f"{name} is singular, or too nearly so")
        pivot = rounded(times(Complex(1) / rows[k][k], [rows[k]]))
        rows = rounded(minus(rows, product([[row[k]] for row in rows], pivot)))
        rows[k] = pivot[0]
    return [row[n:] for row in rows]


# The file.

def unique_keys(pairs):
    require(len(dict(pairs)) == len(pairs), "an object has a duplicate key")
    return dict(pairs)


def fields(value, name, **defaults):
    """The values of an object's keys, in the order of the defaults."""
    require(type(value) is dict, f"{name} is not an object")
    for key in value:
        require(key in defaults, f"{name} has the unknown key {key[:40]!a}")
    return [value.get(key, default) for key, default in defaults.items()]


def items(value, name, most):
    require(value is None or type(value) is list, f"{name} is not a list")
    require(len(value or []) <= most, f"{name} is longer than the limit of {most}")
    return value or []


def integer(value, name, least, most):
    require(type(value) is int and least <= value <= most, f"{name} is not an integer from {least} to {most}")
    return value


def number(value, name):
    require(type(value) in (int, float) and abs(value) <= sys.float_info.max, f"{name} is not a finite number")
    return Fraction(float(value))


def pair(value, name):
    require(type(value) is list and len(value) == 2, f"{name} is not a complex number [re, im]")
    return Complex(number(value[0], name), number(value[1], name))


def matrix(value, name, columns):
    rows = [items(row, f"a row of {name}", columns) for row in items(value, name, MAX_STATES)]
    require(rows and rows[0] and all(len(row) == len(rows[0]) for row in rows), f"{name} is empty or ragged")
    entry = pair if type(rows[0][0]) is list else lambda x, what: Complex(number(x, what))
    return [[entry(x, f"an entry of {name}") for x in row] for row in rows]


def read_region(value):
    fields(value, "Region", **CONDITIONS)
    return {key: float(x) if x in ("+Inf", "-Inf") else number(x, key) for key, x in value.items()}


def read_disc(value):
    re, im, r, K = fields(value, "a disc", Re=0, Im=0, Radius=0, Order=0)
    require(number(r, "Radius") > 0, "Radius is not positive")
    return pair([re, im], "the centre of a disc"), number(r, "Radius"), integer(K, "Order", 1, 20)


# The tree. A cell is (x0, x1, y0, y1).

def leaves(tree, root_cell):
    """Pairs of a leaf and its cell. The cells fill the root."""
    found, pending = [], [(root_cell, 0)]
    for node in tree:
        require(pending, "Tree has surplus nodes")
        cell, depth = pending.pop()
        require(depth <= MAX_DEPTH, f"Tree is deeper than {MAX_DEPTH}")
        x0, x1, y0, y1 = cell
        x, y = Fraction(x0 + x1, 2), Fraction(y0 + y1, 2)
        if node != HALVE:
            found.append((node, cell))
        elif x1 - x0 >= y1 - y0:
            pending += [((x, x1, y0, y1), depth + 1), ((x0, x, y0, y1), depth + 1)]
        else:
            pending += [((x0, x1, y, y1), depth + 1), ((x0, x1, y0, y), depth + 1)]
    require(not pending, "Tree has missing leaves")
    return found


def near2(cell, z):
    x0, x1, y0, y1 = cell
    return max(x0 - z.re, z.re - x1, 0) ** 2 + max(y0 - z.im, z.im - y1, 0) ** 2


def far2(cell, z):
    x0, x1, y0, y1 = cell
    return max(z.re - x0, x1 - z.re) ** 2 + max(z.im - y0, y1 - z.im) ** 2


def signed_square(x):
    """It increases with x, so it clears the roots from an inequality whatever the signs."""
    return x * abs(x)


def overdamped(cell, zeta, discrete):
    """Whether the damping ratio exceeds zeta on the whole cell, which is in the plant's own units."""
    x0, x1, y0, y1 = cell
    low, high = max(y0, -y1, 0), max(-y0, y1)
    zeta = min(max(zeta, 0 if discrete else -1), 1)  # no ratio exceeds 1
    if not discrete:
        return signed_square(-x1) > signed_square(zeta) * (x1**2 + (high if x1 < 0 else low) ** 2)
    rho, x, y = root(far2(cell, Complex(0)), up=True), x0, high if x0 > 0 else low
    for _ in range(12):
        rho, x = root(rho, up=True), x + root(x**2 + y**2, up=False)
    s, theta = 4096 * (1 - rho), min(4096 * y / x, PI_ABOVE) if x > 0 else PI_ABOVE
    return signed_square(s) > zeta**2 * (s**2 + theta**2)


def outside(cell, region, discrete):
    """Whether one key of the region shuts out the cell, which is in the plant's own units."""
    tests = {"RightOf": lambda x: cell[1] < x,
             "Outside": lambda r: far2(cell, Complex(0)) < signed_square(r),
             "Inside": lambda r: near2(cell, Complex(0)) > signed_square(r),
             "Underdamped": lambda zeta: overdamped(cell, zeta, discrete)}
    return any(tests[key](limit) for key, limit in region.items())


# The two bounds.

def modal_test(A, t, d, U):
    """The test of a cell: delta + sum of w_j/near(d_j) < 1."""
    V = guess_inverse(U, "the matrix of Eigenvectors")
    delta = norm(minus(product(V, U), identity(len(A))))
    w = [norm([v]) * (t * norm([u]) + norm(minus(product([u], A), times(dj, [u])))) for dj, u, v in zip(d, U, zip(*V))]

    def holds(cell):
        near = [root(near2(cell, dj), up=False) for dj in d]
        return all(near) and delta + sum(wj / nj for wj, nj in zip(w, near)) < 1
    return holds


def check_disc(A, B, t, c, r, K, name):
    """Refuse unless the series X = sum of z^k M_k shows that sigma_min W > t within r of c."""
    n = len(A)
    W = [a + b for a, b in zip(minus(A, times(c, identity(n))), B)]
    M = [rounded(product(adjoint(W), guess_inverse(product(W, adjoint(W)), f"W at the centre of {name}")))]
    E = norm(minus(product(W, M[0]), identity(n)))
    while len(M) <= K and E < 1:
        target = times(Complex(r), M[-1][:n])
        M.append(rounded(product(M[0], target)))
        E += norm(minus(product(W, M[-1]), target))
    E += r * norm(M[-1][:n])
    require(E < 1, f"{name} has a residual E of 1 or more")
    if t > 0:
        L = (1 - E) / t - sum(map(norm, M[2:]))
        corners = (minus(M[0], times(Complex(x, y), M[1])) for x in (1, -1) for y in (1, -1))
        require(L > 0 and (norm(M[0]) + norm(M[1]) < L or all(spectral_norm_below(N, L) for N in corners)),
                f"{name} does not prove the bound")


def check(text):
    """Return the claim that the JSON text proves, or raise Refused."""
    require(len(text) <= MAX_BYTES, f"the file is longer than the limit of {MAX_BYTES} bytes")
    try:
        proof = json.loads(text, object_pairs_hook=unique_keys)
    except (ValueError, RecursionError) as error:
        raise Refused(f"not readable as JSON: {error}") from None
    version, system, region, lower, e, tree, discs, d, u = fields(
        proof, "the proof", Version=0, System={}, Region={}, Lower=0, Exponent=0,
        Tree=None, Discs=None, Eigenvalues=None, Eigenvectors=None)
    require(type(version) is int and version == 1, "unknown Version: only 1 is defined")
    A, B, discrete = fields(system, "System", A=None, B=None, Discrete=False)
    A, B = matrix(A, "A", MAX_STATES), matrix(B, "B", MAX_INPUTS)
    n, m = len(A), len(B[0])
    require(len(A[0]) == n == len(B), "A is not square, or B has another number of rows")
    require(type(discrete) is bool, "Discrete is not a boolean")
    region, lower = read_region(region), number(lower, "Lower")
    require(lower >= 0, "Lower is negative")
    unit = Fraction(2) ** integer(e, "Exponent", -1100, 1100)
    discs = [read_disc(disc) for disc in items(discs, "Discs", MAX_NODES)]
    require(sum(K + 6 for _, _, K in discs) * n * n * (n + m) <= MAX_WORK, "the discs are past the limit on work")
    tree = [integer(node, "a node", MODAL, len(discs) - 1) for node in items(tree, "Tree", MAX_NODES)]
    d = [pair(z, "an eigenvalue") for z in items(d, "Eigenvalues", n)]
    u = [pair(z, "an entry of Eigenvectors") for z in items(u, "Eigenvectors", n * n)]
    require((len(d), len(u)) in ((0, 0), (n, n * n)), "Eigenvalues and Eigenvectors do not have n and n^2 entries")
    require(d or MODAL not in tree, "a modal leaf needs Eigenvalues")

    A, B, t = times(Complex(1 / unit), A), times(Complex(1 / unit), B), lower / unit
    require(norm(A) + t < 1, "Exponent is too small: the claim is not shown beyond the root cell")
    real = all(z.im == 0 for row in A + B for z in row)
    cells = leaves(tree, (-1, 1, 0 if real else -1, 1))
    modal = modal_test(A, t, d, [u[j * n:(j + 1) * n] for j in range(n)]) if MODAL in tree else None
    for i, (node, cell) in enumerate(cells):
        if node == OUTSIDE:
            require(outside([unit * x for x in cell], region, discrete), f"leaf {i} is not shown to be outside the region")
        elif node == MODAL:
            require(modal(cell), f"leaf {i} fails the modal bound")
        else:
            c, r, _ = discs[node]
            require(far2(cell, c) <= r * r, f"leaf {i} is not inside disc {node}")
    for k, disc in enumerate(discs):
        check_disc(A, B, t, *disc, f"disc {k}")

    where = " and ".join(CONDITIONS[key].format(float(x)) for key, x in region.items())
    return (f"n = {n}, m = {m}, {'discrete' if discrete else 'continuous'} time: "
            f"sigma_min [A - zI, B] > {float(lower)} for all z" + (where and f" with {where}"))


def main(paths):
    if not paths:
        print(__doc__, file=sys.stderr)
        return 2
    status = 0
    for path in paths:
        try:
            with open(path, "rb") as file:
                print(f"{path}: proved: {check(file.read(MAX_BYTES + 1))}")
        except (Refused, OSError) as reason:
            print(f"{path}: refused: {reason}")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
