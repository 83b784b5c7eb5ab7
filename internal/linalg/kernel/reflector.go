package kernel

// Reflector3 is the reflector I − Tau·v·vᴴ for v = (1, V1, V2).
type Reflector3[T Scalar] struct {
	V1, V2 T
	Tau    float64
}

// Left multiplies the 3×cols matrix a by the reflector from the left.
func (r Reflector3[T]) Left(a []T, stride, cols int) {
	c1, c2 := conj(r.V1), conj(r.V2)
	for j := range cols {
		x := (*[3]T)(a[j*stride:])
		sum := times(r.Tau, x[0]+c1*x[1]+c2*x[2])
		x[0], x[1], x[2] = x[0]-sum, x[1]-sum*r.V1, x[2]-sum*r.V2
	}
}

// Right multiplies the rows×3 matrix a by the reflector from the right.
func (r Reflector3[T]) Right(a []T, stride, rows int) {
	c1, c2 := conj(r.V1), conj(r.V2)
	x, y, z := a[:rows], a[stride:][:rows], a[2*stride:][:rows]
	for i := range x {
		sum := times(r.Tau, x[i]+r.V1*y[i]+r.V2*z[i])
		x[i], y[i], z[i] = x[i]-sum, y[i]-sum*c1, z[i]-sum*c2
	}
}
