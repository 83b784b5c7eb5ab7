package radius

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// A Grid holds σmin[A − λI, B] at λ = X(c) + i·Y(r). It is a plotter.GridXYZ of gonum/plot.
type Grid struct {
	xs, ys, values []float64
}

// Dims returns the numbers of columns and of rows.
func (g Grid) Dims() (c, r int) { return len(g.xs), len(g.ys) }

// X returns the real part of λ in column c.
func (g Grid) X(c int) float64 { return g.xs[c] }

// Y returns the imaginary part of λ in row r.
func (g Grid) Y(r int) float64 { return g.ys[r] }

// Z returns σmin in column c and row r.
func (g Grid) Z(c, r int) float64 { return g.values[r*len(g.xs):][:len(g.xs)][c] }

// Landscape returns σmin[A − λI, B] on an even grid of cols×rows points that
// spans the region, edges included. A single column or row lies in the middle.
//
// A grid shows where a system is weak but proves nothing, for it can miss a
// narrow dip. Of the settings only Concurrent plays a part, and a [Settings.Region]
// is refused with [ErrSettings]. The limit is 50 million points.
func Landscape(ctx context.Context, sys system.StateSpace, region optimize.Rect, cols, rows int, s *Settings) (Grid, error) {
	call, err := s.beginWithoutRegion(ctx, sys, "Landscape")
	if err != nil {
		return Grid{}, err
	}
	switch size := region.Max - region.Min; {
	case cmplx.IsNaN(size) || cmplx.IsInf(size):
		return Grid{}, input.Errorf(system.ErrNotFinite, "radius: the region is %v, want finite corners", region)
	case real(size) < 0 || imag(size) < 0:
		return Grid{}, input.Errorf(system.ErrValue, "radius: the region is %v, want Min left of and below Max", region)
	case cols < 1 || rows < 1:
		return Grid{}, input.Errorf(system.ErrShape, "radius: the grid is %d×%d, want at least one point each way", cols, rows)
	case cols > input.MaxEntries/rows:
		return Grid{}, input.Errorf(system.ErrTooLarge, "radius: the grid is %d×%d, past the limit of %d points",
			cols, rows, input.MaxEntries)
	}
	p := statespace.New(call, input.Copy(sys.A), input.Copy(sys.B), math.Max(cmplx.Abs(region.Min), cmplx.Abs(region.Max)))
	g := Grid{
		xs:     ticks(real(region.Min), real(region.Max), cols),
		ys:     ticks(imag(region.Min), imag(region.Max), rows),
		values: make([]float64, cols*rows),
	}
	if call.Err() == nil {
		call.For(len(g.values), func(i int) {
			g.values[i] = call.Unit() * p.Pencil.Value(dense.Times(1/call.Unit(), complex(g.xs[i%cols], g.ys[i/cols])))
		})
	}
	if call.Err() != nil {
		return Grid{}, call.Err()
	}
	return g, nil
}

func ticks(lo, hi float64, n int) []float64 {
	if n == 1 {
		return []float64{lo/2 + hi/2}
	}
	t := make([]float64, n)
	for i := range t {
		share := float64(i) / float64(n-1)
		t[i] = (1-share)*lo + share*hi
	}
	return t
}
