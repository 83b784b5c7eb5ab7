"""Writes the files of every numeric type that the tests read. Run it in this folder."""
import numpy as np
import scipy.io
import scipy.sparse

TYPES = "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 c8 c16".split()
# The tests know these matrices by the first letter of the type.
VALUES = {
    "b": [[1, 0, 1], [0, 0, 1]],
    "i": [[1, 0, -3], [-128, 0, 127]],
    "u": [[1, 0, 3], [200, 0, 255]],
    "f": [[1.5, 0, -3], [2.0**-20, 0, 65504]],
    "c": [[1.5 + 2j, 0, -3], [-0.25j, 0, 6]],
}

arrays = {
    f"{t}_{name}_{order}": np.array(VALUES[t[0]], dtype=mark + t, order=order)
    for t in TYPES
    for name, mark in [("little", "<"), ("big", ">")]
    for order in "CF"
}
others = dict(objects=np.array([{}]), cube=np.zeros((2, 2, 2)), dates=np.array(["2020"], "M8[Y]"),
              records=np.zeros(2, "i4,f8"), long=np.zeros(2, np.longdouble), empty=np.zeros((0, 3)))
np.savez_compressed("types.npz", **arrays, **others, states=np.array([b"x", b"speed"]))
np.save("objects.npy", others["objects"])
np.save("long-double.npy", others["long"])

matrices = {t: np.array(VALUES[t[0]], dtype=t) for t in TYPES if t != "f2"}
matrices |= {t + "_sparse": scipy.sparse.csc_matrix(matrices[t]) for t in ["b1", "f8", "c16"]}
scipy.io.savemat("types-4.mat", matrices | {"states": ["x    ", "speed"]}, format="4")
others = dict(cube=others["cube"], empty=others["empty"], cells=np.array([1, "x", {"a": 1}], object), records=others["records"])
scipy.io.savemat("types-5.mat", others | matrices | {"states": ["x    ", "speed"]}, do_compression=True)
