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
// The settings apply to each of the two radii, but a Region is refused.
// A sound plant costs [Eising] and [Stabilizability]. One with findings costs up to about twenty times Eising.
func Diagnose(ctx context.Context, sys system.StateSpace, names []string, s *Settings) (Report, error) {
	_, err := s.beginWithoutRegion(ctx, sys, "Diagnose")
	if err != nil {
		return Report{}, err
	}
	if n, _ := sys.A.Dims(); names != nil && len(names) != n {
		return Report{}, input.Errorf(system.ErrShape, "radius: names has %d entries, want %d", len(names), n)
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
	var discs []spectrum.Disc
	if err = cmp.Or(err, nearErr); err == nil && len(lost)+len(nearlyLost) > 0 {
		discs, err = spectrum.Discs(ctx, echelon.From(cleanA))
	}
	if err != nil {
		return err
	}
	// A stable mode must decay by more than rounding could account for.
	rounding := 16 * float64(a.Rows*a.Rows) * dense.Eps
	isUnstable := func(lambda complex128) bool { return d.decay(lambda) <= rounding*cmplx.Abs(lambda) }
	stabilizable := !slices.ContainsFunc(lost, func(m staircase.Mode) bool { return isUnstable(m.Lambda) })
	if stabilizable && len(lost) > 0 && r.Stabilizability.Lower == 0 { // no bound proves it, so every lost mode must be counted
		all, err := staircase.Lost(ctx, a, b, 0)
		if err != nil {
			return err
		}
		stabilizable = !slices.ContainsFunc(all, isUnstable)
	}
	r.Controllable, r.Stabilizable = len(lost) == 0, stabilizable
	for k, m := range slices.Concat(nearlyLost, lost) {
		f := Finding{Lambda: m.Lambda, Lost: k >= len(nearlyLost)}
		for _, disc := range discs {
			if cmplx.Abs(disc.Center-f.Lambda) <= disc.Error+d.blur(f.Lambda, 1) {
				f.Copies += len(disc.Members)
			}
		}
		f.Copies = max(f.Copies, len(m.Left))
		same := d.match(r.Findings, f)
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

// match returns the index of the nearest finding that stands for the same mode as f, or −1.
// Noise scatters a multiple mode of the clean data, so that the data as given may lose it as several.
func (d diagnosis) match(findings []Finding, f Finding) int {
	same, least := -1, math.Inf(1)
	for i, g := range findings {
		copies := 1
		if f.Lost {
			copies = g.Copies
		}
		if distance := cmplx.Abs(g.Lambda - f.Lambda); distance <= d.blur(g.Lambda, copies) && distance < least {
			same, least = i, distance
		}
	}
	return same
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

	f.States, f.Shares = participants(m.Left...)
	if !f.Lost {
		f.Noise = d.faintLinks(y)
	}

	reached, _ := staircase.Reachable(w)
	_, b := split(d.clean)
	isReached := slices.ContainsFunc(reached, func(i int) bool { return slices.Contains(f.States, i) })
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

// participants returns the states that take part in some unit vectors, with their mean shares, the largest first.
func participants(vectors ...[]complex128) (states []int, shares []float64) {
	all := make([]float64, len(vectors[0]))
	for _, y := range vectors {
		for i, v := range y {
			all[i] += dense.Abs2(v) / float64(len(vectors))
		}
	}
	// Shares that differ only by rounding keep the order of their states.
	order := dense.Indices(len(all))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(float32(all[j]), float32(all[i])) })
	for _, i := range order {
		if all[i] >= all[order[0]]/100 {
			states, shares = append(states, i), append(shares, all[i])
		}
	}
	return states, shares
}

// faintLinks returns the few entries of the size of noise that add most to yᴴ[A B].
func (d diagnosis) faintLinks(y []complex128) (links []Entry) {
	const few = 3
	drive := func(e Entry) float64 { return dense.Abs(y[e.Row] * e.Value) }
	for k, v := range d.faint.Data {
		if e := (Entry{k % len(y), k / len(y), v}); drive(e) > 0 {
			links = append(links, e)
			slices.SortStableFunc(links, func(e, f Entry) int { return cmp.Compare(drive(f), drive(e)) })
			links = links[:min(len(links), few)]
		}
	}
	return links
}
