"""From the repository root: python3 -B -m unittest discover -s internal/cmd/checkproof"""

import cmath
import contextlib
import io
import json
import math
import random
import unittest
from fractions import Fraction
from pathlib import Path

import checkproof
from checkproof import Complex, Refused

SAMPLES = Path(__file__).resolve().parents[3] / "radius" / "testdata" / "proofs"


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_text())


def plant(A, B):
    return {"A": A, "B": B}


class Proofs(unittest.TestCase):
    def refuses(self, reason, name, **changes):
        with self.subTest(name=name, changes=str(changes)[:100]), self.assertRaisesRegex(Refused, reason):
            checkproof.check(json.dumps({**sample(name), **changes}))

    def test_samples_are_accepted(self):
        paths = sorted(SAMPLES.glob("*.json"))
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path.name):
                self.assertIn(f"> {float(sample(path.stem)['Lower'])} for", checkproof.check(path.read_bytes()))

    def test_claim_above_the_radius(self):
        self.refuses("disc", "double-integrator", Lower=0.8661)  # the radius is sqrt(3)/2
        self.refuses("modal|disc", "oscillators", Lower=0.0101)  # removing B's 0.01 loses a mode

    def test_bound_is_strict_to_the_last_bit(self):
        proof = {**sample("one-state"), "Exponent": 2, "Discs": [{"Re": 0.25, "Radius": 2, "Order": 1}]}
        self.assertIn("> 0.9999999999999999 ", checkproof.check(json.dumps({**proof, "Lower": 1 - 2**-53})))
        self.refuses("disc 0 does not prove", "one-state", **{**proof, "Lower": 1})  # the radius is 1

    def test_uncontrollable_plant(self):
        self.refuses("singular", "one-state", System=plant([[1]], [[0]]))
        self.refuses("disc", "double-integrator", System=plant([[0, 1], [0, 0]], [[1], [0]]))
        self.refuses("disc", "controllable", System=plant([[1e-9, 0], [0, 2e-9]], [[1e-9], [0]]))

    def test_region_widened_to_an_uncontrollable_mode(self):
        for name, region in [("stabilizable", {}), ("stabilizable", {"RightOf": -1}),
                             ("stabilizable", {"RightOf": "-Inf"}), ("underdamped", {"Underdamped": 1}),
                             ("unstable-sector", {"Underdamped": "+Inf"}), ("sampled", {"Outside": 0.5}),
                             ("sampled-underdamped", {"Underdamped": 0.8}), ("ring", {"Outside": 1, "Inside": 5}),
                             ("ring", {"Outside": -9, "Inside": 4})]:
            self.refuses("outside the region", name, Region=region)

    def test_root_must_hold_every_mode(self):
        self.refuses("Exponent is too small", "one-state", Exponent=0)
        # The uncontrollable mode -0.5i lies below the half root of a real plant, which this disc covers.
        self.refuses("not inside disc", "one-state", System=plant([[[0, -0.5]]], [[0]]), Region={}, Lower=0,
                     Exponent=0, Tree=[0], Discs=[{"Im": 9, "Radius": 9.1, "Order": 20}])

    def test_tree(self):
        tree = sample("stabilizable")["Tree"]
        self.refuses("missing leaves", "stabilizable", Tree=tree[:-1])
        self.refuses("missing leaves", "stabilizable", Tree=None)
        self.refuses("surplus", "stabilizable", Tree=tree + [0])
        self.refuses("modal bound", "stabilizable", Tree=[-3])
        self.refuses("not inside disc", "stabilizable", Tree=[0])
        self.refuses("needs Eigenvalues", "one-state", Tree=[-3])
        for node in (-4, 1, 0.0, False):
            self.refuses("a node", "one-state", Tree=[node])

    def test_depth(self):
        checkproof.check(json.dumps({**sample("one-state"), "Tree": [-1] * 100 + [0] * 101}))
        self.refuses("deeper", "one-state", Tree=[-1] * 101 + [0] * 102)

    def test_numbers(self):
        for bad in (math.nan, math.inf, "NaN", "1", 10**400, True, None):
            self.refuses("finite", "one-state", Lower=bad)
            self.refuses("finite", "one-state", Region={"RightOf": bad})
            self.refuses("finite", "one-state", System=plant([[1]], [[bad]]))
            self.refuses("finite", "one-state", Discs=[{"Re": bad, "Radius": 2, "Order": 2}])
            self.refuses("finite", "complex", Eigenvalues=[[0, 0], [0, bad]])
        self.refuses("finite", "one-state", Lower="+Inf")
        self.refuses("negative", "one-state", Lower=-1)
        self.refuses("not positive", "one-state", Discs=[{"Radius": -2, "Order": 2}])

    def test_shapes_and_limits(self):
        for reason, changes in [("Version", {"Version": 2}), ("unknown key", {"lower": 9}),
                                ("unknown key", {"Region": {"LeftOf": 0}}), ("object", {"System": []}),
                                ("square", {"System": plant([[1, 0]], [[1]])}),
                                ("ragged", {"System": plant([[1, 0], [1]], [[1], [1]])}),
                                ("empty", {"System": plant([[1]], [[]])}), ("entries", {"Eigenvalues": [[0, 0]]}),
                                ("limit", {"System": plant([[0] * 11] * 11, [[1]] * 11)}),
                                ("limit", {"Tree": [-1] * 100_001}), ("Exponent", {"Exponent": 10**9}),
                                ("Order", {"Discs": [{"Radius": 2, "Order": 10**9}]}),
                                ("work", {"System": plant([[0] * 10] * 10, [[1]] * 10),
                                          "Discs": [{"Radius": 2, "Order": 20}] * 200})]:
            self.refuses(reason, "one-state", **changes)

    def test_text(self):
        for reason, text in [("JSON", b""), ("JSON", b"\xff{}"), ("JSON", b"{} {}"), ("JSON", b"[" * 10**6),
                             ("duplicate", b'{"Lower": 0, "Lower": 1}'), ("limit", b" " * 5_000_000)]:
            with self.subTest(reason), self.assertRaisesRegex(Refused, reason):
                checkproof.check(text)

    def test_command(self):
        good = str(SAMPLES / "one-state.json")
        with contextlib.redirect_stdout(io.StringIO()) as out:
            self.assertEqual(checkproof.main([good]), 0)
            self.assertEqual(checkproof.main([__file__, str(SAMPLES / "absent"), good]), 1)
        lines = out.getvalue().splitlines()
        self.assertEqual([line.split(": ")[1] for line in lines], ["proved", "refused", "refused", "proved"])
        self.assertTrue(lines[0].endswith("n = 1, m = 1, continuous time: sigma_min [A - zI, B] > 0.5 "
                                          "for all z with Re z >= 0.0"))


class Parts(unittest.TestCase):
    def test_roots_enclose(self):
        for x in (0, 2, 4, Fraction(1, 3), Fraction(2, 10**700), 2 * 10**700):
            below, above = checkproof.root(x, up=False), checkproof.root(x, up=True)
            self.assertTrue(below**2 <= x <= above**2 and (above - below) * 2**100 <= above)

    def test_spectral_norm(self):
        M = [[Complex(2), Complex(0, 1)], [Complex(0, -1), Complex(2)]]  # singular values 1 and 3
        self.assertFalse(checkproof.spectral_norm_below(M, Fraction(3)))
        self.assertTrue(checkproof.spectral_norm_below(M, 3 + Fraction(1, 10**40)))

    def test_overdamped_cells_hold_no_point_of_the_region(self):
        rng, excluded = random.Random(1), {False: 0, True: 0}
        for _ in range(400):
            x, y = (Fraction(rng.randint(-8, 7), 8) for _ in range(2))
            h, zeta, discrete = Fraction(rng.randint(1, 3), 8), Fraction(rng.randint(-11, 11), 10), rng.random() < 0.5
            if checkproof.overdamped((x, x + h, y, y + h), zeta, discrete):
                excluded[discrete] += 1
                for z in (complex(x + h * i / 6, y + h * j / 6) for i in range(7) for j in range(7)):
                    if z or not discrete:
                        s = cmath.log(z) if discrete else z
                        self.assertGreater(-s.real, zeta * abs(s))
        self.assertGreater(min(excluded.values()), 20)


if __name__ == "__main__":
    unittest.main()
