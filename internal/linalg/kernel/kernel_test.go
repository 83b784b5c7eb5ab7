package kernel

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

var setNames = [...]string{plain: "plain", avx2: "AVX2", avx512: "AVX-512"}

// onEverySet runs tests on each instruction set that the processor has.
func onEverySet(t *testing.T, tests ...func(*testing.T, *rand.Rand)) {
	for set := range eachSet {
		t.Run(setNames[set], func(t *testing.T) {
			for _, test := range tests {
				test(t, rand.New(rand.NewPCG(1, 1)))
			}
		})
	}
}

// guard is a NaN that any arithmetic makes quiet, so a cell that is read and written back shows too.
var guard = math.Float64frombits(0x7ff0000000000001)

// guarded returns a rows×cols matrix whose padding, and some cells past its
// end, are guards. Entries that keep rejects are guards too.
func guarded[T Scalar](rng *rand.Rand, rows, cols, stride int, keep func(i, j int) bool) []T {
	a := make([]T, cols*stride+32)
	for k := range Floats(a) {
		Floats(a)[k] = guard
		if i, j := k/width[T]()%stride, k/width[T]()/stride; i < rows && j < cols && keep(i, j) {
			Floats(a)[k] = (rng.Float64() - 0.5) / 2
		}
	}
	return a
}

func everywhere(i, j int) bool { return true }

func matrix[T Scalar](rng *rand.Rand, rows, cols int) (a []T, stride int) {
	return guarded[T](rng, rows, cols, rows+3, everywhere), rows + 3
}

func vector[T Scalar](rng *rand.Rand, n int) []T { return guarded[T](rng, n, 1, n+1, everywhere) }

// agree runs a kernel and its twin on copies of out, with guards before them too, and compares every cell.
func agree[T Scalar](t *testing.T, name string, out []T, kernel, twin func(out []T)) {
	t.Helper()
	before := vector[T](nil, 0)
	got, want := slices.Concat(before, out), slices.Concat(before, out)
	kernel(got[len(before):])
	twin(want[len(before):])
	for i, w := range Floats(want) {
		g := Floats(got)[i]
		if intact := math.Float64bits(g) == math.Float64bits(guard) && math.IsNaN(w); !intact && !(math.Abs(g-w) <= 1e-12) {
			t.Fatalf("%s, %T: cell %d is %v, want %v", name, got, i/width[T]()-len(before), g, w)
		}
	}
}

func TestVectorKernels(t *testing.T) { onEverySet(t, testVectors[float64], testVectors[complex128]) }

func testVectors[T Scalar](t *testing.T, rng *rand.Rand) {
	for rows := range 100 {
		for _, cols := range []int{0, 1, 2 + rows%3, 5 + rows%5, 30} {
			a, stride := matrix[T](rng, rows, cols)
			long, short, shape := vector[T](rng, rows), vector[T](rng, cols), fmt.Sprintf(" %d×%d", rows, cols)
			agree(t, "AddMul"+shape, long,
				func(y []T) { AddMul(y[:rows], a, stride, short[:cols]) },
				func(y []T) { addMulGo(y[:rows], a, stride, short[:cols]) })
			agree(t, "MulH"+shape, short,
				func(y []T) { MulH(y[:cols], a, stride, long[:rows]) },
				func(y []T) { mulHGo(y[:cols], a, stride, long[:rows]) })
			agree(t, "AddOuter"+shape, a,
				func(a []T) { AddOuter(a, stride, long[:rows], short[:cols]) },
				func(a []T) { addOuterGo(a, stride, long[:rows], short[:cols]) })
			adjoint, across := matrix[T](rng, cols, rows)
			agree(t, "Adjoint"+shape, adjoint,
				func(dst []T) { Adjoint(dst, across, a, stride, rows, cols) },
				func(dst []T) {
					for k := range rows * cols {
						dst[k/rows+k%rows*across] = Narrow[T](cmplx.Conj(Widen(a[k%rows+k/rows*stride])))
					}
				})
			if cols > 0 {
				w, both := vector[T](rng, cols), slices.Concat(long, a) // u, then C
				twin := func(b []T) { eliminateGo(b[:rows], long, b[len(long):], stride, short[:cols], w, 0.3, 1.7) }
				agree(t, "Eliminate"+shape, both, func(b []T) {
					Eliminate(b[:rows], long, b[len(long):], stride, short[:cols], w, 0.3, 1.7)
				}, twin)
				agree(t, "Eliminate in place"+shape, both, func(b []T) {
					Eliminate(b[:rows], b, b[len(long):], stride, short[:cols], w, 0.3, 1.7)
				}, twin)
			}
		}
	}
}

func TestSolves(t *testing.T) { onEverySet(t, testSolves[float64], testSolves[complex128]) }

func testSolves[T Scalar](t *testing.T, rng *rand.Rand) {
	for n := range 100 {
		stride := n + 3
		u := guarded[T](rng, n, n, stride, func(i, j int) bool { return i < j })
		agree(t, fmt.Sprint("SolveUnit ", n), vector[T](rng, n),
			func(x []T) { SolveUnit(u, stride, x[:n]) },
			func(x []T) { solveUnitGo(u, stride, x[:n]) })
		agree(t, fmt.Sprint("SolveUnitH ", n), vector[T](rng, n),
			func(x []T) { SolveUnitH(u, stride, x[:n]) },
			func(x []T) { solveUnitHGo(u, stride, x[:n]) })
	}
}

func TestProduct(t *testing.T) { onEverySet(t, testProduct[float64], testProduct[complex128]) }

func testProduct[T Scalar](t *testing.T, rng *rand.Rand) {
	mostRows, mostDepth := Block[T]()
	shapes := [][3]int{{mostRows, 9, mostDepth}, {mostRows - 1, 8, 1}}
	for rows := 1; rows < 52; rows++ {
		shapes = append(shapes, [3]int{rows, 1 + rng.IntN(18), 1 + rng.IntN(11)})
	}
	for _, shape := range shapes {
		rows, cols, depth, s := shape[0], shape[1], shape[2], Narrow[T](0.7-0.4i)
		a, aStride := matrix[T](rng, rows, depth)
		adjoint, across := matrix[T](rng, depth, rows)
		adjointGo(adjoint, across, a, aStride, rows, depth)
		b, bStride := matrix[T](rng, depth, cols)
		c, cStride := matrix[T](rng, rows, cols)
		definition := func(c []T) {
			for k := range cols * depth {
				axpy(c[k/depth*cStride:][:rows], s*b[k%depth+k/depth*bStride], a[k%depth*aStride:])
			}
		}
		agree(t, fmt.Sprint("AddProduct ", shape), c, func(c []T) {
			AddProduct(c, cStride, s, a, aStride, false, b, bStride, rows, cols, depth)
		}, definition)
		agree(t, fmt.Sprint("adjoint ", shape), c, func(c []T) {
			AddProduct(c, cStride, s, adjoint, across, true, b, bStride, rows, cols, depth)
		}, definition)
	}
}

func TestSweeps(t *testing.T) {
	onEverySet(t, testRotations, testReflectors[float64], testReflectors[complex128])
}

func testRotations(t *testing.T, rng *rand.Rand) {
	for rows := range 50 {
		g := make([]Rotation, rows%5)
		for k := range g {
			g[k].S, g[k].C = math.Sincos(7 * rng.Float64())
		}
		a, stride := matrix[float64](rng, rows, len(g)+1)
		byPairs := func(rotate func(x, y []float64, g Rotation)) func([]float64) {
			return func(a []float64) {
				for k := range g {
					rotate(a[k*stride:][:rows], a[(k+1)*stride:], g[k])
				}
			}
		}
		agree(t, "Rotate", a, byPairs(Rotate[float64]), byPairs(rotateGo))
	}
}

func testReflectors[T Scalar](t *testing.T, rng *rand.Rand) {
	for rows := range 50 {
		r := make([]Reflector3[T], rows%5)
		for k := range r {
			v := vector[T](rng, 2)
			r[k] = Reflector3[T]{v[0], v[1], 1 + rng.Float64()}
		}
		a, stride := matrix[T](rng, rows, len(r)+2)
		twin := func(a []T) {
			for k := range r {
				r[k].rightGo(a[k*stride:][:rows], a[(k+1)*stride:], a[(k+2)*stride:])
			}
		}
		agree(t, "ReflectColumns", a, func(a []T) { ReflectColumns(a, stride, rows, r) }, twin)
		agree(t, "Left", a, func(a []T) {
			adjoint, across := matrix[T](rng, len(r)+2, rows)
			adjointGo(adjoint, across, a, stride, rows, len(r)+2)
			for k := range r {
				r[k].Left(adjoint[k:], across, rows)
			}
			adjointGo(a, stride, adjoint, across, len(r)+2, rows)
		}, twin)
	}
}

func TestDotWideKeepsWhatCancellationLeaves(t *testing.T) {
	onEverySet(t, func(t *testing.T, rng *rand.Rand) {
		// Each three terms add up to (k + 2⁻³⁰)² − k² − 2⁻²⁹·k = 2⁻⁶⁰, and the low parts add 2⁻⁶⁰·k.
		var aHi, aLo, bHi, bLo []float64
		var want float64
		for k := 1.0; k < 14; k++ {
			aHi, bHi = append(aHi, k+0x1p-30, k, k), append(bHi, k+0x1p-30, -k, -0x1p-29)
			aLo, bLo = append(aLo, 0, 0x1p-60, 0), append(bLo, 0, 0x1p-59, 0)
			want += 0x1p-60 * (1 + k)
			if hi, lo := DotWide(aHi, aLo, append(bHi, guard), append(bLo, guard)); hi+lo != want {
				t.Errorf("length %d: got %g, want %g", len(aHi), hi+lo, want)
			}
		}
	})
}
