// Package frobenius finds small real perturbations, within a pattern, that make
// a higher-order system uncontrollable.
//
// A mode λ with left vector y is lost when c = yᴴ[Σ λⁱ(Kᵢ+ΔKᵢ), B+ΔB] = 0. That
// is linear in the coordinates θ of the perturbation, so θ can be eliminated
// and the search runs over (y, λ) alone. The linear system is often singular
// just where the minimum is, so the search minimises an augmented Lagrangian
// and moves onto c = 0 at the end.
package frobenius

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/region"
)

const (
	eps = dense.Eps
	// maxExponent limits the highest power of the frequency, which keeps the square of every weight in range.
	maxExponent = 400
)

// A Problem is a system and the space of its perturbations. It is read-only.
type Problem struct {
	*pattern.Space
	// Data is ([K[0] … K[k] B] + Offset)/Unit.
	Data *mat.Dense
	// Unit is the power of two that brings the largest entry of Data near one.
	Unit float64
	// Frequency is a power of two near the typical size of a mode.
	Frequency float64
	// BlockNorm holds the Frobenius norm of each block of Data.
	BlockNorm []float64

	modes  region.Region    // those that count
	charts [2]region.Region // the same in z, and in the reversed z

	mobility    []float64 // by entry of Data: the most that a unit perturbation moves it
	movableNorm float64   // the size of the data that a perturbation competes with
}

// NewProblem poses the problem for data = [K[0] … K[k] B], which it copies.
// The sum of data and the space's offset must be finite.
func NewProblem(data *mat.Dense, space *pattern.Space, modes region.Region) *Problem {
	p := &Problem{Space: space, modes: modes, Data: &mat.Dense{}, Unit: 1}
	p.Data.Add(data, space.Offset)
	entries := p.Data.RawMatrix().Data
	if largest := floats.Norm(entries, math.Inf(1)); largest > 0 {
		p.Unit = math.Ldexp(1, math.Ilogb(largest))
	}
	for i := range entries {
		entries[i] /= p.Unit
	}
	for block := range p.InputBlock() + 1 {
		p.BlockNorm = append(p.BlockNorm, mat.Norm(p.Block(p.Data, block), 2))
	}
	p.Frequency = matpoly.Frequency(p.coefficients(p.Data), maxExponent/p.Order)
	p.charts = [2]region.Region{modes.Scaled(p.Frequency), modes.Scaled(p.Frequency).Inverted()}
	p.markMovable()
	return p
}

// coefficients returns copies of the blocks K[0] … K[k] of data.
func (p *Problem) coefficients(data *mat.Dense) []*dense.Complex {
	k := make([]*dense.Complex, p.Order+1)
	for i := range k {
		k[i] = input.Copy(p.Block(data, i))
	}
	return k
}

func (p *Problem) markMovable() {
	p.mobility = make([]float64, p.States*p.Width())
	for _, d := range p.Basis {
		for _, e := range d {
			p.mobility[p.Index(e)] = math.Hypot(p.mobility[p.Index(e)], e.Value)
		}
	}
	var norm float64
	for block, touched := range p.Touched() {
		if touched {
			norm = math.Hypot(norm, p.BlockNorm[block])
		}
	}
	p.movableNorm = cmp.Or(norm, 1)
}

// constraints is the number of complex equations in c = 0.
func (p *Problem) constraints() int { return p.States + p.Inputs }

// firstConstraint is the equation that the first column of a block enters.
func (p *Problem) firstConstraint(block int) int {
	if block == p.InputBlock() {
		return p.States
	}
	return 0
}

// Perturbed returns Data + Σ θ[j]·Basis[j].
func (p *Problem) Perturbed(theta []float64) *mat.Dense {
	sum := mat.DenseCopyOf(p.Data)
	p.AddTo(sum, theta)
	return sum
}

// Size returns the norm of Data, or 1 if that is larger.
func (p *Problem) Size() float64 { return max(floats.Norm(p.BlockNorm, 2), 1) }

// floor is the norm below which a perturbation of Data is rounding error.
func (p *Problem) floor() float64 { return float64(p.States) * eps * floats.Norm(p.BlockNorm, 2) }
