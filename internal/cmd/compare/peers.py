"""Times SciPy and NumPy on the plants that come on standard input, one to a line, and answers each with a line.

A request is JSON: {"A", "B", "Patience"}, with each matrix as triplets.

The baseline is what a careful SciPy user runs today: BFGS on the smallest singular
value of [A - sI, B], started from every eigenvalue of A. It gives an upper bound
only. The yardstick is numpy.linalg.eig on A in a random orthogonal basis, so that
LAPACK finds no zeros to skip. The answer is the baseline's value (nan if it was
stopped after Patience seconds), its milliseconds, and those of eig.

Without B, the answer is the milliseconds that splu takes for A - (1 + 10i)I.
"""
import json
import math
import sys
import time
from typing import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csc_matrix, identity
from scipy.sparse.linalg import splu


def multistart(A: np.ndarray, B: np.ndarray, patience: float) -> float:
    n, deadline = len(A), time.perf_counter() + patience

    def objective(x: np.ndarray) -> tuple[float, np.ndarray]:
        if time.perf_counter() > deadline:
            raise TimeoutError
        U, s, Vh = np.linalg.svd(np.hstack([A - complex(*x) * np.eye(n), B]), full_matrices=False)
        slope = np.vdot(U[:, -1], Vh[-1, :n].conj())
        return s[-1], np.array([-slope.real, slope.imag])

    starts = [s for s in np.linalg.eigvals(A) if s.imag >= 0]
    try:
        return min(minimize(objective, [s.real, s.imag], jac=True, method="BFGS").fun for s in starts)
    except TimeoutError:
        return math.nan


def best_time(work: Callable[[], object]) -> tuple[object, float]:
    """Returns the result of work and the best time of up to five runs, in milliseconds."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, 1e3 * min(times)


def matrix(t: dict) -> csc_matrix:
    return csc_matrix((t["V"], (t["I"], t["J"])), shape=(t["Rows"], t["Cols"]), dtype=float)


def answer(request: dict) -> tuple:
    A = matrix(request["A"])
    if request["B"] is None:
        shifted = (A - (1 + 10j) * identity(A.shape[0])).tocsc()
        return (best_time(lambda: splu(shifted))[1],)
    A, B = A.toarray(), matrix(request["B"]).toarray()
    Q = np.linalg.qr(np.random.default_rng(1).standard_normal(A.shape))[0]
    turned = Q @ A @ Q.T
    value, ms = best_time(lambda: multistart(A, B, request["Patience"]))
    return value, ms, best_time(lambda: np.linalg.eig(turned))[1]


if __name__ == "__main__":
    for line in sys.stdin:
        print(*answer(json.loads(line)), flush=True)
