package exact

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// The primes have 62 bits, so none divides a float64, and their digits are arbitrary.
// Each is 4q + 1 with q prime: −1 has a square root, and no two powers of two are congruent.
var fields = [...]*field{
	newField(0x2601de16bfb928ad, 0x1eceeb0d52bd636),
	newField(0x2dcfbabb5670165d, 0x18a6c7f9e186831e),
}

// A float64 is an integer of mantissaBits bits times a power of two from 2^minExp to 2^maxExp.
const (
	mantissaBits = 53
	minExp       = -1073 - mantissaBits
	maxExp       = 1024 - mantissaBits
)

// A field is the integers modulo a prime p.
type field struct {
	p, i uint64                      // i² = −1
	twos [maxExp - minExp + 1]uint64 // the powers of two from 2^minExp up
}

func newField(p, i uint64) *field {
	f := &field{p: p, i: i}
	power := uint64(1)
	for range -minExp {
		power = (power + power%2*p) / 2
	}
	for k := range f.twos {
		f.twos[k], power = power, f.add(power, power)
	}
	return f
}

func (f *field) add(x, y uint64) uint64 { return min(x+y, x+y-f.p) }

func (f *field) neg(x uint64) uint64 { return min(f.p-x, -x) }

func (f *field) mul(x, y uint64) uint64 {
	hi, lo := bits.Mul64(x, y)
	_, rest := bits.Div64(hi, lo, f.p)
	return rest
}

// inv returns 1/x by Euclid's algorithm.
func (f *field) inv(x uint64) uint64 {
	r, rNext, t, tNext := int64(f.p), int64(x), int64(0), int64(1)
	for rNext != 0 {
		q := r / rNext
		r, rNext, t, tNext = rNext, r-q*rNext, tNext, t-q*tNext
	}
	return f.add(uint64(t)+f.p, 0)
}

// axpy computes y += s·x. Shoup's quotient s·2⁶⁴/p spares it a division for each entry.
func (f *field) axpy(y []uint64, s uint64, x []uint64) {
	if s == 0 {
		return
	}
	p := f.p
	quotient, _ := bits.Div64(s, 0, p)
	y = y[:len(x)]
	for k, v := range x {
		q, _ := bits.Mul64(quotient, v)
		sum := y[k] + s*v - q*p // below 3p
		sum = min(sum, sum-p)
		y[k] = min(sum, sum-p)
	}
}

func (f *field) scale(x []uint64, s uint64) { f.axpy(x, f.add(s, f.p-1), x) }

// normalize scales x so that x[k] is 1.
func (f *field) normalize(x []uint64, k int) { f.scale(x, f.inv(x[k])) }

// eliminate makes y[k] zero by a multiple of x, where x[k] is 1.
func (f *field) eliminate(y, x []uint64, k int) { f.axpy(y, f.neg(y[k]), x) }

func (f *field) fromFloat(x float64) uint64 {
	if x == 0 {
		return 0
	}
	fraction, exp := math.Frexp(math.Abs(x))
	residue := f.mul(uint64(fraction*(1<<mantissaBits)), f.twos[exp-mantissaBits-minExp])
	if x < 0 {
		return f.neg(residue)
	}
	return residue
}

// column returns the residues of column j of a.
func (f *field) column(a *dense.Complex, j int) []uint64 {
	out := make([]uint64, a.Rows)
	for k, v := range a.Col(j) {
		out[k] = f.fromFloat(real(v))
		if imag(v) != 0 {
			out[k] = f.add(out[k], f.mul(f.i, f.fromFloat(imag(v))))
		}
	}
	return out
}

// An elimination is one run of an algorithm in one field. It notes where it found each pivot.
type elimination struct {
	*field
	pivots []int
}

// pivot returns the index of the first nonzero entry of x, if there is one.
func (e *elimination) pivot(x []uint64) (k int, ok bool) {
	for k < len(x) && x[k] == 0 {
		k++
	}
	e.pivots = append(e.pivots, k)
	return k, k < len(x)
}

// luckiest runs an algorithm modulo each prime, until a run says that its result is proved.
// A prime that divides a pivot of the rational run passes over it, so
// where two runs first differ, the one with the earlier pivot is right.
func luckiest[R any](run func(*elimination) (result R, proved bool, err error)) (best R, err error) {
	var earliest []int
	for k, f := range fields {
		e := elimination{field: f}
		result, proved, err := run(&e)
		if proved || err != nil {
			return result, err
		}
		if k == 0 || slices.Compare(e.pivots, earliest) < 0 {
			best, earliest = result, e.pivots
		}
	}
	return best, nil
}
