package exact

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Family is the real system Σ K[i]·x⁽ⁱ⁾ = Bu with parameters θ, for which
//
//	[K[0] … K[k] B] = Σ Fixed[i] + Σ θ[j]·Moving[j].
type Family struct {
	Order         int // k
	Fixed, Moving []*dense.Complex
	// FiniteOnly says that the mode at infinity does not count. Only [Immune] heeds it.
	FiniteOnly bool
}

func (s Family) states() int { return s.Fixed[0].Rows }

// firstInput is the column at which B begins.
func (s Family) firstInput() int { return (s.Order + 1) * s.states() }

// determinantCost estimates the multiplications in one Kalman's determinant.
func (s Family) determinantCost() float64 {
	const inversion = 200
	size := float64(s.states() * s.Order)
	return size*size*size + inversion*size + float64(len(s.Moving)*s.states()*s.firstInput())
}

// residues returns the constant term of s and then the others, each by columns.
func (f *field) residues(s Family) [][][]uint64 {
	terms := make([][][]uint64, 1+len(s.Moving))
	for j := range s.Fixed[0].Cols {
		sum := make([]uint64, s.states())
		for _, a := range s.Fixed {
			f.axpy(sum, 1, f.column(a, j))
		}
		terms[0] = append(terms[0], sum)
		for k, a := range s.Moving {
			terms[k+1] = append(terms[k+1], f.column(a, j))
		}
	}
	return terms
}

// A loop leaves a system one input v, by the feedback u = mix·v − Σ Fᵢ·x⁽ⁱ⁾. A lost mode stays
// lost under every loop, and a controllable system stays so under almost all (Heymann's lemma).
// Column j of the matrix is column j of [F₀ … Fₖ mix].
type loop = dense.Complex

// loops returns enough loops for a parameter value that all of them lose to be, as a rule,
// truly uncontrollable. Their gains are of the size of the data, so that no two are nearly alike.
func (s Family) loops() []*loop {
	first, width := s.firstInput(), s.Fixed[0].Cols
	const gainBits, maxExponent = 6, 900
	exponent := func(j int) int {
		_, exp := math.Frexp(dense.Norm(s.Fixed[0].Col(j)))
		return exp
	}
	random := rand.New(rand.NewPCG(1, 1))
	loops := make([]*loop, len(s.Moving)+1)
	for k := range loops {
		loops[k] = dense.New[complex128](width-first, first+1)
		for j := range first + 1 {
			for i := range width - first {
				gain := float64(2*random.IntN(1<<gainBits) + 1 - 1<<gainBits)
				exp := min(max(exponent(j)-exponent(first+i), -maxExponent), maxExponent)
				loops[k].Set(i, j, complex(math.Ldexp(gain, exp-gainBits), 0))
			}
		}
	}
	return loops
}

// A singleInput is a family under a loop, modulo a prime.
type singleInput struct {
	*field
	states, order int
	terms         [][]uint64 // each is [K[k] K[k−1] … K[0] b] by rows
	gains         []uint64   // random; see kalman

	data, response []uint64 // workspace, as are these views of them
	rows, krylov   [][]uint64
}

// close returns the family with the given terms under the loop with the columns l.
func (f *field) close(terms [][][]uint64, l [][]uint64, random *rand.Rand) *singleInput {
	n, first := len(terms[0][0]), len(l)-1
	size := first - n
	s := &singleInput{
		field: f, states: n, order: size / n, data: make([]uint64, n*len(l)), response: make([]uint64, size*n+size),
	}
	s.rows, s.krylov = slices.Collect(slices.Chunk(s.data, len(l))),
		slices.Collect(slices.Chunk(make([]uint64, size*size), size))
	s.gains = f.draw(random, n)
	for _, columns := range terms {
		rows := make([]uint64, n*len(l))
		for j := range l {
			column, place := make([]uint64, n), first
			if j < first {
				column, place = slices.Clone(columns[j]), (s.order-j/n)*n+j%n
			}
			for i, gain := range l[j] {
				f.axpy(column, gain, columns[first+i])
			}
			for i, v := range column {
				rows[i*len(l)+place] = v
			}
		}
		s.terms = append(s.terms, rows)
	}
	return s
}

func (s *singleInput) moveTo(theta []uint64) {
	copy(s.data, s.terms[0])
	for j, t := range theta {
		s.axpy(s.data, t, s.terms[j+1])
	}
}

// kalman returns det(K[k])ᴺ·det[b, Ab, …, Aᴺ⁻¹b] for the companion form, of N = n·k states. That is
// a polynomial in θ, which vanishes exactly where a mode is lost, be it finite or not.
func (s *singleInput) kalman(theta []uint64) uint64 {
	n, size := s.states, s.states*s.order
	s.moveTo(theta)
	leading := s.reduce(s.rows)
	if leading == 0 { // random feedback changes nothing, and makes K[k] invertible if anything can
		s.moveTo(theta)
		for _, row := range s.rows {
			s.axpy(row, row[n+size], s.gains)
		}
		leading = s.reduce(s.rows)
	}
	// The impulse response is filled in from the right, so that each state is a window of it.
	for step, state := range s.krylov {
		window := s.response[(size-1-step)*n:]
		for i, row := range s.rows {
			if window[i] = row[n+size]; step > 0 {
				window[i] = s.neg(s.dot(row[n:n+size], window[n:]))
			}
		}
		copy(state, window)
	}
	det := s.reduce(s.krylov)
	for range size {
		det = s.mul(det, leading)
	}
	return det
}

// reduce returns the determinant of the leading square of rows, and if
// that is not zero, multiplies the further columns by the square's inverse.
func (f *field) reduce(rows [][]uint64) (det uint64) {
	det = 1
	for j, pivot := range rows {
		for _, row := range rows[j+1:] {
			if pivot[j] != 0 {
				break
			}
			f.axpy(pivot[j:], 1, row[j:])
		}
		if det = f.mul(det, pivot[j]); det == 0 {
			return 0
		}
		if pivot[j] != 1 {
			f.normalize(pivot[j:], 0)
		}
		for i, row := range rows {
			if i > j || i < j && len(row) > len(rows) {
				f.eliminate(row[j:], pivot[j:], 0)
			}
		}
	}
	return det
}

// dot returns Σ x[k]·y[k] over the length of x, with one division.
func (f *field) dot(x, y []uint64) uint64 {
	var hi, lo, carry uint64
	for k, v := range x {
		if v != 0 {
			h, l := bits.Mul64(v, y[k])
			lo, carry = bits.Add64(lo, l, 0)
			hi = f.add(hi, h+carry)
		}
	}
	_, rest := bits.Div64(hi, lo, f.p)
	return rest
}

// draw returns n random residues.
func (f *field) draw(random *rand.Rand, n int) []uint64 {
	x := make([]uint64, n)
	for k := range x {
		x[k] = random.Uint64N(f.p)
	}
	return x
}
