package verify

import "context"

// Both bounds in this file rest on one fact. If ‖W·X − I‖ ≤ e for some matrix X, then for every unit vector y
//
//	‖yᴴW‖·‖X‖ ≥ ‖yᴴW·X‖ ≥ 1 − e,
//
// and so level·‖X‖ + e < 1 shows σmin W > level.

// A Disc is the claim that σmin W(λ) > level for |λ − (Re + i·Im)| ≤ Radius. Order is that of the series that shows it.
type Disc struct {
	Re, Im, Radius float64
	Order          int
}

// Holds reports whether the cell lies in the disc.
func (d Disc) Holds(c Cell) bool {
	_, far := c.Distances(complex(d.Re, d.Im))
	return far <= d.Radius
}

// proves checks the claim of a disc. For λ = centre + Radius·z with |z| ≤ 1, take X = M₀ + z·M₁ + … + zᴷ·M_K.
// With J = [I 0], W(λ) is W(centre) − Radius·z·J, and
//
//	W(λ)·X − I = (W(centre)·M₀ − I) + Σ zᵏ·(W(centre)·Mₖ − Radius·J·Mₖ₋₁) − zᴷ⁺¹·Radius·J·M_K.
//
// ‖M₀ + z·M₁‖ is convex in z, so it is at most its largest value at the corners of the square about the unit disc.
// Taking those two terms together leaves an error of second order in Radius.
func (p *Plant) proves(ctx context.Context, d Disc) bool {
	n := p.W.Rows
	center := complex(d.Re, d.Im)
	next := proposeSeries(ctx, p.w.plus(-center, identity(n, p.W.Cols)), d.Radius)
	target, weight := identity(n, n), 1.0 // W(centre)·Mₖ should be weight·target
	var (
		linear           [2]ball
		higher, residual float64
	)
	for k := range d.Order + 1 {
		term := next()
		top := term.rows(0, n)
		residual = up(residual + p.w.times(ctx, term).plus(-center, top).plus(complex(-weight, 0), target).norm)
		if !(residual < 1) { // also once ctx has ended
			return false
		}
		if target, weight = top, d.Radius; k < 2 {
			linear[k] = term
		} else {
			higher = up(higher + term.norm)
		}
	}
	limit := down(down(down(1-up(residual+d.Radius*target.norm))/p.level) - higher)
	if up(linear[0].norm+linear[1].norm) < limit {
		return true
	}
	for _, z := range Corners {
		if !linear[0].plus(z, linear[1]).below(ctx, limit) {
			return false
		}
	}
	return true
}

// Corners are those of the square about the unit disc.
var Corners = [...]complex128{1 + 1i, -1 - 1i, 1 - 1i, -1 + 1i}

// A Resolvent bounds σmin(A − λI), and so σmin W(λ), away from the eigenvalues of A.
//
// For any numbers dⱼ, rows uⱼ of a matrix U, and columns vⱼ of a matrix V, take X = Σ vⱼ·uⱼ/(dⱼ − λ). Then
//
//	X·(A − λI) − I = (V·U − I) + Σ vⱼ·(uⱼ·A − dⱼ·uⱼ)/(dⱼ − λ).
//
// A − λI is square, so a left inverse bounds its least singular value as a right one does.
type Resolvent struct {
	poles   []complex128 // dⱼ
	weights []float64    // ‖vⱼ‖·(level·‖uⱼ‖ + ‖uⱼ·A − dⱼ·uⱼ‖)
	defect  float64      // ‖V·U − I‖
}

// Resolvent encloses what the bound needs, from n values dⱼ and the n² entries of U by rows. With none, it proves nothing.
func (p *Plant) Resolvent(ctx context.Context, values, vectors []complex128) Resolvent {
	n := len(values)
	if n == 0 {
		return Resolvent{defect: 1}
	}
	u := tabulate(n, n, 0, func(i, j int) complex128 { return vectors[i*n+j] })
	v := proposeSeries(ctx, u, 0)()
	r := Resolvent{poles: values, defect: v.times(ctx, u).plus(-1, identity(n, n)).norm}
	columns := v.adjoint()
	for j, d := range values {
		row := u.rows(j, j+1)
		r.weights = append(r.weights, up(columns.rows(j, j+1).norm*up(p.level*row.norm+row.times(ctx, p.a).plus(-d, row).norm)))
	}
	return r
}

// Sum bounds level·‖X‖ + ‖X·(A − λI) − I‖ on the cell. The cell is proved if that is below 1.
func (r Resolvent) Sum(c Cell) float64 {
	sum := r.defect
	for j, d := range r.poles {
		near, _ := c.Distances(d)
		sum = up(sum + r.weights[j]/near)
	}
	return sum
}
