package largescale

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
)

// A workspace holds W at one point, factorised.
type workspace struct {
	*plant
	z       complex128
	t       sparse.Matrix // W(z)ᴴ
	inverse sparse.Inverse
	lanczos lanczos.Solver

	left, pulled []complex128 // y and Eᴴy
	right        []complex128 // Wᴴy
}

func newWorkspace(p *plant) *workspace {
	vector := func(n int) []complex128 { return make([]complex128, n) }
	return &workspace{plant: p, z: cmplx.NaN(), left: vector(p.n), pulled: vector(p.n), right: vector(p.fixed.Rows)}
}

// moveTo factorises W(z), unless that is the point at hand: a search often asks several things of one point.
func (w *workspace) moveTo(z complex128) (err error) {
	if z != w.z {
		if w.z, err = z, w.inverse.Factor(w.ctx, w.at(&w.t, z), MaxFill); err != nil {
			w.z = cmplx.NaN()
		}
	}
	w.inverse.Residual = 0
	return err
}

// maxSteps limits a Lanczos run, and with it the memory of its basis. Only a tight cluster of singular values needs more.
const maxSteps = 100

// An operator is one for Lanczos, which gives up on the NaN that it gets once the context has ended.
type operator struct {
	*plant
	apply func(x []complex128)
}

func (o operator) Apply(x []complex128) {
	if o.ctx.Err() != nil {
		x[0] = complex(math.NaN(), 0)
		return
	}
	o.apply(x)
}

// solveGram overwrites x with (W·Wᴴ)⁻¹·x.
func (w *workspace) solveGram(x []complex128) {
	w.inverse.Apply(w.right, x)
	w.inverse.ApplyH(x, w.right)
}

// least returns a lower bound on f, as good as enough asks for, and an estimate from above.
func (w *workspace) least(enough func(hi float64) float64) (lo, hi float64) {
	lo, hi = w.lanczos.Until(operator{w.plant, w.solveGram}, w.n, maxSteps, enough)
	return lo * max(1-2*w.inverse.Residual, 0), hi // a step has two solves
}

func exactly(hi float64) float64 { return hi }

// witness follows least. It sets left to a unit y and right to Wᴴy, and returns the norm of that, which no residual can falsify.
func (w *workspace) witness(estimate float64) float64 {
	copy(w.left, w.lanczos.Start())
	if estimate > 0 { // if not, f is out of the range of Lanczos, and so far below the next singular value
		w.lanczos.Vector(w.left)
	}
	// One more step damps what rounding left along the large singular values.
	w.solveGram(w.left)
	if size := dense.Normalize(w.left); !(0 < size && size < math.Inf(1)) { // the solves have overflowed
		return math.Inf(1)
	}
	w.t.Mul(w.right, w.left)
	return dense.Norm(w.right)
}

// gradient follows witness, and returns ∂f/∂x + i·∂f/∂y.
func (w *workspace) gradient(value float64) complex128 {
	w.e.Mul(w.pulled, w.left)
	return dense.Times(-1/max(value, 0x1p-1000), dense.Dot(w.right[:w.n], w.pulled))
}

// reach returns a lower bound on 1/‖W⁺E‖, given one on f. Within that distance W keeps its rank.
func (w *workspace) reach(lo float64) float64 {
	const share = 0.8 // of the truth; asking for more takes more steps than it saves cells
	plain := lo / w.eNorm
	if w.isIdentity || lo == 0 {
		return plain
	}
	reach, _ := w.lanczos.Until(operator{w.plant, func(x []complex128) {
		w.e.MulH(w.pulled, x)
		w.solveGram(w.pulled)
		w.e.Mul(x, w.pulled)
	}}, w.n, maxSteps, func(hi float64) float64 { return share * hi })
	// A residual r in a solve changes W⁺E by at most r·‖E‖/f.
	return max(1/(1/reach+2*w.inverse.Residual/plain), plain)
}

// rankOne returns the witness in the user's order, for the last call of witness.
func (w *workspace) rankOne(value float64) candidate {
	return candidate{value, w.z, w.unordered(w.left), w.unordered(w.right)}
}

// A candidate is a unit vector y, and the Wᴴy of norm value that it takes to make y a left null vector at z.
type candidate struct {
	value       float64
	z           complex128
	left, right []complex128
}
