package kernel

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

// guarded returns a rows×cols matrix whose padding, and one cell past its
// end, are NaN. Entries that keep rejects are NaN too.
func guarded(rng *rand.Rand, rows, cols, stride int, keep func(i, j int) bool) []complex128 {
	a := make([]complex128, cols*stride+1)
	for k := range a {
		a[k] = cmplx.NaN()
		if i, j := k%stride, k/stride; i < rows && j < cols && keep(i, j) {
			a[k] = complex(rng.NormFloat64(), rng.NormFloat64()) / 4
		}
	}
	return a
}

func everywhere(i, j int) bool { return true }

func vector(rng *rand.Rand, n int) []complex128 { return guarded(rng, n, 1, n+1, everywhere) }

// agree runs a kernel and its twin on copies of out, and compares them, guard cells included.
func agree(t *testing.T, name string, out []complex128, kernel, twin func(out []complex128)) {
	t.Helper()
	got, want := slices.Clone(out), slices.Clone(out)
	kernel(got)
	twin(want)
	for i := range got {
		if cmplx.IsNaN(out[i]) && cmplx.IsNaN(got[i]) {
			continue
		}
		if !(cmplx.Abs(got[i]-want[i]) <= 1e-12) {
			t.Fatalf("%s, %d cells: cell %d is %v, want %v", name, len(out), i, got[i], want[i])
		}
	}
}

func TestProductsMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for rows := range 26 {
		for cols := range 6 {
			stride := rows + 3
			a, long, short := guarded(rng, rows, cols, stride, everywhere), vector(rng, rows), vector(rng, cols)
			agree(t, "AddMul", long,
				func(y []complex128) { AddMul(y[:rows], a, stride, short[:cols]) },
				func(y []complex128) { addMulGo(y[:rows], a, stride, short[:cols]) })
			agree(t, "MulH", short,
				func(y []complex128) { MulH(y[:cols], a, stride, long[:rows]) },
				func(y []complex128) { mulHGo(y[:cols], a, stride, long[:rows]) })
			agree(t, "AddOuter", a,
				func(a []complex128) { AddOuter(a, stride, long[:rows], short[:cols]) },
				func(a []complex128) { addOuterGo(a, stride, long[:rows], short[:cols]) })
			if cols > 0 {
				w, both := vector(rng, cols), slices.Concat(long, a) // u, then C
				agree(t, "Eliminate", both,
					func(b []complex128) { Eliminate(b[:rows], long, b[len(long):], stride, short[:cols], w, 0.3, 1.7) },
					func(b []complex128) { eliminateGo(b[:rows], long, b[len(long):], stride, short[:cols], w, 0.3, 1.7) })
			}
		}
	}
}

func TestSolvesMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := range 20 {
		stride := n + 3
		u := guarded(rng, n, n, stride, func(i, j int) bool { return i < j })
		agree(t, "SolveUnit", vector(rng, n),
			func(x []complex128) { SolveUnit(u, stride, x[:n]) },
			func(x []complex128) { solveUnitGo(u, stride, x[:n]) })
		agree(t, "SolveUnitH", vector(rng, n),
			func(x []complex128) { SolveUnitH(u, stride, x[:n]) },
			func(x []complex128) { solveUnitHGo(u, stride, x[:n]) })
	}
}
