package chains

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/chains/analytic"
)

// perturbed is a system with any number of delays, none included, under the perturbation D·Δ·E.
type perturbed struct {
	a []*dense.Complex
	h []float64 // a delay for each of a, starting with 0
	b *dense.Complex

	d     *dense.Complex // nil for the identity
	e     *dense.Complex // nil for diag(alpha[0]·I, …, I)
	alpha []float64
}

func (p perturbed) isReal() bool { return dense.AllReal(p.a...) && dense.AllReal(p.b, p.d, p.e) }

// denseD returns D as a matrix.
func (p perturbed) denseD() *dense.Complex {
	if p.d == nil {
		return dense.Identity[complex128](p.b.Rows)
	}
	return p.d
}

// denseE returns E as a matrix.
func (p perturbed) denseE() *dense.Complex {
	if p.e != nil {
		return p.e
	}
	var blocks []*dense.Complex
	for _, w := range p.alpha {
		blocks = append(blocks, dense.Identity[complex128](p.b.Rows).Scale(w))
	}
	return dense.BlockDiagonal(append(blocks, dense.Identity[complex128](p.b.Cols))...)
}

// eOf returns the columns of a dense E that belong to a[i], or to B for i = len(a).
func (p perturbed) eOf(i int) *dense.Complex {
	if i == len(p.a) {
		return p.e.ColRange(i*p.b.Rows, p.e.Cols)
	}
	return p.e.ColRange(i*p.b.Rows, (i+1)*p.b.Rows)
}

// longest returns the index of the longest delay whose matrix is not zero for good, or 0.
func (p perturbed) longest() int {
	i := len(p.a) - 1
	for i > 0 && p.a[i].Norm() == 0 && (p.e == nil && p.alpha[i] == 0 || p.e != nil && p.eOf(i).Norm() == 0) {
		i--
	}
	return i
}

// gain returns the λ that z = 1 stands for.
func (p perturbed) gain() float64 {
	size := dense.JointNorm(p.a...)
	if size == 0 {
		size = p.b.Norm()
	}
	return 1 / dense.UnitScale(size)
}

// splitStates returns orthonormal bases of the states that some delayed term
// acts on, in W or in E, and of the rest. Far to the left the two grow at different rates.
func (p perturbed) splitStates() (delayed, prompt *dense.Complex) {
	n := p.b.Rows
	rows := []*dense.Complex{dense.New[complex128](n, 0)}
	for i := 1; i < len(p.a); i++ {
		rows = append(rows, p.a[i].H())
		if p.e != nil {
			rows = append(rows, p.eOf(i).H())
		} else if p.alpha[i] > 0 {
			return dense.Identity[complex128](n), dense.New[complex128](n, 0)
		}
	}
	prompt = beyond(dense.Beside(rows...))
	if prompt.Cols == 0 || prompt.Cols == n {
		return dense.Identity[complex128](n), dense.New[complex128](n, 0)
	}
	return dense.Complement(prompt), prompt
}

// family returns W and E in z = λ/gain, with the delayed states in the first
// group of columns, and how many those are. It may make the E of p dense.
func (p *perturbed) family() (f *analytic.Family, delayedStates int) {
	delayed, prompt := p.splitStates()
	if prompt.Cols > 0 {
		p.e = p.denseE()
	}
	gain := p.gain()
	block := func(i, col int, basis *dense.Complex) analytic.Block {
		b := analytic.Block{Factor: analytic.Factor{Delay: p.h[i] * gain}, Col: col, W: dense.Mul(p.a[i], basis)}
		if p.e == nil {
			b.Weight = p.alpha[i]
		} else {
			b.E = restrict(p.eOf(i), basis)
		}
		return b
	}
	var blocks []analytic.Block
	for i := range p.longest() + 1 {
		blocks = append(blocks, block(i, 0, delayed))
	}
	blocks = append(blocks, analytic.Shift(0, delayed, gain))
	if prompt.Cols > 0 {
		blocks = append(blocks, block(0, delayed.Cols, prompt), analytic.Shift(delayed.Cols, prompt, gain))
	}
	inputs := analytic.Block{Col: p.b.Rows, W: p.b, Weight: 1}
	if p.e != nil {
		inputs.E, inputs.Weight = p.eOf(len(p.a)), 0
	}
	return analytic.New(append(blocks, inputs), p.d), delayed.Cols
}

// layOut returns the Z of a witness with an entry for each column of Δ.
func (p perturbed) layOut(z []complex128) []complex128 {
	if p.e != nil {
		return z
	}
	return analytic.Spread(z, append(slices.Repeat([]int{p.b.Rows}, len(p.a)), p.b.Cols), append(slices.Clone(p.alpha), 1))
}
