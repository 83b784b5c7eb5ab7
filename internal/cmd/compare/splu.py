"""Prints the seconds that SciPy's splu takes for A - shift*I, the best of a few runs. A comes as triplets on standard input."""
import json
import sys
import timeit

import scipy.sparse
import scipy.sparse.linalg

given = json.load(sys.stdin)
n = given["Rows"]
a = scipy.sparse.csc_matrix((given["V"], (given["I"], given["J"])), shape=(n, n))
shifted = (a - complex(*map(float, sys.argv[1:3])) * scipy.sparse.identity(n)).tocsc()
print(min(timeit.repeat(lambda: scipy.sparse.linalg.splu(shifted), number=1, repeat=3)))
