package delay

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// coordinates returns those of a mode with y ≥ 0, in the order of a cell.
func coordinates(h []float64, lambda complex128) []float64 {
	at := []float64{real(lambda), imag(lambda)}
	for _, delay := range h {
		_, turns := math.Modf(delay * imag(lambda) / (2 * math.Pi))
		at = append(at, math.Log(cmplx.Abs(lambda))+delay*real(lambda), turns)
	}
	return at
}

// descend cuts the plane at random, and calls check with each cell that should hold a random mode of the region.
func descend(t *testing.T, check func(p *plane, c cell, lambda complex128)) {
	rng := rand.New(rand.NewPCG(1, 4))
	for _, spec := range []region.Spec{
		{}, region.RightOf(-2), region.Inside(40), region.Outside(40), region.Underdamped(0.1), region.Underdamped(-0.5),
		region.Underdamped(0.7).And(region.Outside(3)).And(region.Inside(500)),
	} {
		allowed, _ := spec.Resolve()
		p := &plane{[]float64{0, 0.7, 1.9}, allowed}
		for range 150 {
			lambda, c := complex(20*rng.NormFloat64()*rng.Float64()*rng.Float64(), math.Pow(10, 6*rng.Float64()-1)), p.whole()
			at := coordinates(p.h, lambda)
			for step := 0; step < 80 && allowed.Contains(lambda); step++ {
				axis := rng.IntN(len(c))
				if cut := p.cut(c, axis); at[axis] < cut {
					c[axis].hi = min(c[axis].hi, cut)
				} else if at[axis] >= cut {
					c[axis].lo = max(c[axis].lo, cut)
				}
				if !p.tighten(c) {
					t.Fatalf("%v: %v was lost after %d cuts", spec, lambda, step)
				}
				check(p, c, lambda)
			}
		}
	}
}

func TestTighteningLosesNoMode(t *testing.T) {
	descend(t, func(p *plane, c cell, lambda complex128) {
		for axis, x := range coordinates(p.h, lambda) {
			if room := 1e-13 * (1 + math.Abs(x)); !(c[axis].lo <= x+room && x-room <= c[axis].hi) {
				t.Fatalf("%v is outside %v along axis %d", lambda, c, axis)
			}
		}
	})
}

func TestRatiosHoldTheirValues(t *testing.T) {
	descend(t, func(p *plane, c cell, lambda complex128) {
		phi := []complex128{1, cmplx.Exp(-0.7 * lambda), cmplx.Exp(-1.9 * lambda), lambda}
		var pairs []family.Pair
		for k := range len(phi) * len(phi) {
			pairs = append(pairs, family.Pair{Term: k / len(phi), Class: k % len(phi)})
		}
		factors, _ := p.onBranches(c, pairs)
		for _, pair := range pairs {
			want, ball, f := phi[pair.Term]/phi[pair.Class], p.ratio(c, pair.Term, pair.Class), factors(pair.Term, pair.Class)
			room := 1e-9 * cmplx.Abs(want)
			if cmplx.Abs(want-ball.Center) > ball.Radius+room {
				t.Fatalf("at %v in %v, the ratio %v is %v, outside %v", lambda, c, pair, want, ball)
			}
			// The offset is a rectangle about 0, turned by the phase of the centre.
			if f.Offset != nil {
				u, corner := (want-f.Scale.Center)/f.Scale.Center, f.Offset[0]/f.Scale.Center
				outside := math.Hypot(max(math.Abs(real(u))-real(corner), 0), max(math.Abs(imag(u))-imag(corner), 0))
				if outside*cmplx.Abs(f.Scale.Center) > f.Scale.Radius+room {
					t.Fatalf("at %v in %v, the ratio %v is %v, outside %+v", lambda, c, pair, want, f)
				}
			}
		}
	})
}

func TestTurnKeepsItsDigitsFarOut(t *testing.T) {
	// 3·(2⁵² + 1) needs 54 bits, so a plain product would be off by a radian.
	const y = 1<<52 + 1
	if got, one := turn(3, y), cmplx.Rect(1, -y); cmplx.Abs(got-one*one*one) > 1e-14 {
		t.Errorf("got %v, want %v", got, one*one*one)
	}
}

func fromRows(rows ...[]complex128) *dense.Complex {
	a := dense.New[complex128](len(rows), len(rows[0]))
	for i, row := range rows {
		for j, v := range row {
			a.Set(i, j, v)
		}
	}
	return a
}

// A fixed input and the delayed link behind it go, each with a row, and leave the first state.
func TestDeflationFollowsFixedLinks(t *testing.T) {
	zero := []complex128{0, 0, 0, 0}
	data := scaled{states: 3, h: []float64{0, 1}, factors: []int{0, 1, 2}, terms: []*dense.Complex{
		fromRows([]complex128{-1, 1, 0, 0}, zero, []complex128{5, 7, 3, 2}, []complex128{0, 1, 0, 0}),
		fromRows(zero, []complex128{0, 0, 3, 0}, zero, zero),
		fromRows([]complex128{-1, 0, 0, 0}, []complex128{0, -1, 0, 0}, []complex128{0, 0, -1, 0}, zero),
	}}
	m := newExactMatrix(data)
	if m.deflate(t.Context()); !slices.Equal(m.w, []int{0}) {
		t.Errorf("the rows %v are left, want the first", m.w)
	}
}
