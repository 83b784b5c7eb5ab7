package kernel

// A Rotation maps (x, y) to (C·x + S·y, C·y − S·x).
type Rotation struct{ C, S float64 }

// Rotate applies g to each pair (x[i], y[i]).
func Rotate[T Scalar](x, y []T, g Rotation) {
	p, q := Floats(x), Floats(y[:len(x)])
	if active == plain || len(p) < 4 {
		rotateGo(p, q, g)
		return
	}
	rotateAVX2(first(p), first(q), len(p), g.C, g.S)
}

func rotateGo(x, y []float64, g Rotation) {
	for i, p := range x {
		x[i], y[i] = g.C*p+g.S*y[i], g.C*y[i]-g.S*p
	}
}

// Reflector3 is the reflector I − Tau·v·vᴴ for v = (1, V1, V2).
type Reflector3[T Scalar] struct {
	V1, V2 T
	Tau    float64
}

// Left multiplies the 3×cols matrix a by the reflector from the left.
func (r Reflector3[T]) Left(a []T, stride, cols int) {
	c1, c2 := conj(r.V1), conj(r.V2)
	for j := range cols {
		x := (*[3]T)(a[j*stride : j*stride+3])
		sum := times(r.Tau, x[0]+c1*x[1]+c2*x[2])
		x[0], x[1], x[2] = x[0]-sum, x[1]-sum*r.V1, x[2]-sum*r.V2
	}
}

// ReflectColumns multiplies columns k to k+2 of a by r[k] from the right, for k = 0, 1, … in turn.
func ReflectColumns[T Scalar](a []T, stride, rows int, r []Reflector3[T]) {
	if rows == 0 || len(r) == 0 {
		return
	}
	_ = a[rows-1+(len(r)+1)*stride]
	if active != plain && !IsComplex[T]() {
		reflectColumnsAVX2(first(a), first(r), stride, rows, len(r))
		return
	}
	for k, h := range r {
		if x := a[k*stride:][:rows]; active == plain {
			h.rightGo(x, a[(k+1)*stride:][:rows], a[(k+2)*stride:][:rows])
		} else {
			gather, scatter := []T{times(-h.Tau, h.V1), times(-h.Tau, h.V2)}, []T{-conj(h.V1), -conj(h.V2)}
			Eliminate(x, x, a[(k+1)*stride:], stride, gather, scatter, 1-h.Tau, -1)
		}
	}
}

func (r Reflector3[T]) rightGo(x, y, z []T) {
	c1, c2 := conj(r.V1), conj(r.V2)
	for i := range x {
		sum := times(r.Tau, x[i]+r.V1*y[i]+r.V2*z[i])
		x[i], y[i], z[i] = x[i]-sum, y[i]-sum*c1, z[i]-sum*c2
	}
}
