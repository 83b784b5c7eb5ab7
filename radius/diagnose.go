package radius

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/system"
)

// Diagnose says whether sys is controllable and stabilizable, by what margins, and which modes are
// lost and why. Print the report for a paragraph in words. names has one name for each state, or is nil.
// Pass [system.Dual] to ask about sensors.
//
// A mode is a finding if the data as given lose it, or if they would once noise is set aside. An entry counts as noise if it is
// below 1e-7 of the largest ones of its row and its column, and the other entries may be off by 1e-7 of themselves.
//
// The settings apply to each of the two radii, but a Region is refused. The cost is a small multiple of that of [Eising].
func Diagnose(ctx context.Context, sys system.StateSpace, names []string, s *Settings) (Report, error) {
	_, err := s.beginWithoutRegion(ctx, sys, "Diagnose")
	if err != nil {
		return Report{}, err
	}
	if n, _ := sys.A.Dims(); names != nil && len(names) != n {
		return Report{}, input.Errorf(system.ErrShape, "radius: there are %d names, want one for each of the %d states", len(names), n)
	}
	r := Report{Names: slices.Clone(names), Sensors: input.IsAdjoint(sys.B)}
	if r.Radius, err = Eising(ctx, sys, s); err != nil {
		return r, err
	}
	if r.Stabilizability, err = Stabilizability(ctx, sys, s); err != nil {
		return r, err
	}
	if err := newDiagnosis(sys).complete(ctx, &r); err != nil {
		return r, fmt.Errorf("radius: %w", err)
	}
	return r, nil
}

// noise is the relative error of a forward difference, √ε, with some room.
const noise = 1e-7

// A diagnosis holds [A B] as given, and as the sum of a clean part and of entries of the size of noise.
type diagnosis struct {
	given, clean, faint *dense.Complex
	floor               float64 // entries and modes up to this size are noise beside any other
	discrete            bool
}

func newDiagnosis(sys system.StateSpace) diagnosis {
	w := dense.Beside(input.Copy(sys.A), input.Copy(sys.B))
	sizes := dense.Moduli(w)
	d := diagnosis{w, w.Clone(), w.Clone(), noise * min(1, slices.Max(sizes.Data)), sys.Discrete}
	rows := sizes.H()
	for i := range w.Rows {
		rows.Set(0, i, slices.Max(rows.Col(i)))
	}
	for j := range w.Cols {
		column := slices.Max(sizes.Col(j))
		for i, size := range sizes.Col(j) {
			if size <= max(d.floor, noise*math.Sqrt(rows.At(0, i))*math.Sqrt(column)) {
				d.clean.Set(i, j, 0)
			} else {
				d.faint.Set(i, j, 0)
			}
		}
	}
	return d
}

func split(w *dense.Complex) (a, b *dense.Complex) {
	return w.ColRange(0, w.Rows), w.ColRange(w.Rows, w.Cols)
}

// complete adds the verdicts and the findings to a report that has its radii.
func (d diagnosis) complete(ctx context.Context, r *Report) error {
	// A finding needs a change of at most this norm.
	if r.Radius.Lower > d.faint.Norm()+2*noise*d.given.Norm() {
		r.Controllable, r.Stabilizable = true, true
		return nil
	}
	a, b := split(d.given)
	cleanA, cleanB := split(d.clean)
	lost, err := staircase.Modes(ctx, a, b, 0)
	nearlyLost, nearErr := staircase.Modes(ctx, cleanA, cleanB, noise)
	discs, discErr := spectrum.Discs(ctx, echelon.From(cleanA))
	if err := cmp.Or(err, nearErr, discErr); err != nil {
		return err
	}
	r.Controllable, r.Stabilizable = len(lost) == 0, true
	for k, m := range slices.Concat(nearlyLost, lost) {
		f := Finding{Lambda: m.Lambda, Lost: k >= len(nearlyLost)}
		r.Stabilizable = r.Stabilizable && (!f.Lost || d.decay(f.Lambda) > 16*float64(a.Rows*a.Rows)*dense.Eps*cmplx.Abs(f.Lambda))
		for _, disc := range discs {
			if cmplx.Abs(disc.Center-f.Lambda) <= disc.Error+d.blur(f.Lambda, 1) {
				f.Copies += len(disc.Members)
			}
		}
		f.Copies = max(f.Copies, len(m.Left))
		// Noise scatters a multiple mode, and the clean data show where from.
		same := -1
		for i, g := range r.Findings {
			distance, copies := cmplx.Abs(g.Lambda-f.Lambda), 1
			if f.Lost && i < len(nearlyLost) {
				copies = g.Copies
			}
			if distance <= d.blur(g.Lambda, copies) && (same < 0 || distance < cmplx.Abs(r.Findings[same].Lambda-f.Lambda)) {
				same = i
			}
		}
		switch {
		case same < 0:
			r.Findings = append(r.Findings, d.explain(f, m))
		case f.Lost && !r.Findings[same].Lost:
			if g := r.Findings[same]; g.Copies > 1 {
				f.Lambda, f.Copies = g.Lambda, g.Copies
			}
			r.Findings[same] = d.explain(f, m)
		}
	}
	slices.SortStableFunc(r.Findings, func(f, g Finding) int { return cmp.Compare(d.decay(f.Lambda), d.decay(g.Lambda)) })
	return nil
}

// blur returns how far noise may move a mode of the given multiplicity.
func (d diagnosis) blur(lambda complex128, copies int) float64 {
	return (d.floor/noise + 10*cmplx.Abs(lambda)) * math.Pow(noise, 1/float64(copies))
}

// decay is positive for a stable mode, and the larger the faster that dies out.
func (d diagnosis) decay(lambda complex128) float64 {
	if d.discrete {
		return 1 - cmplx.Abs(lambda)
	}
	return -real(lambda)
}

// explain completes a finding from the left vectors of its mode.
func (d diagnosis) explain(f Finding, m staircase.Mode) Finding {
	w, n, y := d.clean, d.given.Rows, m.Left[0]
	if f.Lost {
		w = d.given
	}
	f.Stable = d.decay(f.Lambda) > d.floor
	residual := d.given.MulVecH(y)
	dense.Axpy(residual[:n], -cmplx.Conj(m.Lambda), y)
	f.Margin = dense.Norm(residual)

	shares, states := make([]float64, n), dense.Indices(n)
	for _, y := range m.Left {
		for i, v := range y {
			shares[i] += dense.Abs2(v) / float64(len(m.Left))
		}
	}
	slices.SortStableFunc(states, func(i, j int) int { return cmp.Compare(float32(shares[j]), float32(shares[i])) })
	for _, i := range states {
		if shares[i] >= shares[states[0]]/1000 {
			f.States, f.Shares = append(f.States, i), append(f.Shares, shares[i])
		}
	}
	for j := 0; j < w.Cols && !f.Lost; j++ {
		for _, i := range f.States {
			f.Noise = keepLargest(f.Noise, Entry{i, j, d.faint.At(i, j)}, shares)
		}
	}

	reached, _ := staircase.Reachable(w)
	_, b := split(d.clean)
	isReached := slices.ContainsFunc(reached, func(i int) bool { return shares[i] > 0 })
	isConstant := cmplx.Abs(f.Lambda-complex(d.decay(0), 0)) <= d.floor    // λ is 0, or 1 in discrete time
	isFolded := d.discrete && real(f.Lambda) < 0 && f.Copies > len(m.Left) // sampling has merged an oscillation's two modes
	switch {
	case !isReached && f.Lost:
		f.Cause = NoPath
	case !isReached && !isFolded:
		f.Cause = OnlyNoise
	case f.Copies > 1 && (!isConstant || b.PickRows(f.States).Norm() > 0):
		f.Cause = Repeated
	default:
		f.Cause = Conserved
	}
	return f
}

// keepLargest adds a nonzero entry to a short list of those that drive the states with the given shares most.
func keepLargest(entries []Entry, e Entry, shares []float64) []Entry {
	const few = 3
	drive := func(e Entry) float64 { return math.Sqrt(shares[e.Row]) * dense.Abs(e.Value) }
	if e.Value == 0 {
		return entries
	}
	at, _ := slices.BinarySearchFunc(entries, drive(e), func(e Entry, size float64) int { return cmp.Compare(size, drive(e)) })
	return slices.Insert(entries, at, e)[:min(len(entries)+1, few)]
}
