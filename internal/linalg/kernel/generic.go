package kernel

func addMulGo(y, a []complex128, stride int, x []complex128) {
	for j, s := range x {
		axpy(y, s, a[j*stride:])
	}
}

func mulHGo(y, a []complex128, stride int, x []complex128) {
	for j := range y {
		y[j] = dot(a[j*stride:], x)
	}
}

func addOuterGo(a []complex128, stride int, x, w []complex128) {
	for j, s := range w {
		axpy(a[j*stride:][:len(x)], s, x)
	}
}

func eliminateGo(u, a, c []complex128, stride int, x, w []complex128, lead, gain float64) {
	for i := range u {
		sum := complex(lead*real(a[i]), lead*imag(a[i]))
		for j, s := range x {
			sum += c[i+j*stride] * s
		}
		u[i], sum = sum, a[i]+complex(gain*real(sum), gain*imag(sum))
		for j, s := range w[:len(x)] {
			c[i+j*stride] += sum * s
		}
	}
}

func solveUnitGo(u []complex128, stride int, x []complex128) {
	for j := len(x) - 1; j > 0; j-- {
		axpy(x[:j], -x[j], u[j*stride:])
	}
}

func solveUnitHGo(u []complex128, stride int, x []complex128) {
	for j := 1; j < len(x); j++ {
		x[j] -= dot(u[j*stride:], x[:j])
	}
}

// axpy computes y += s·x over the length of y.
func axpy(y []complex128, s complex128, x []complex128) {
	for i, v := range x[:len(y)] {
		y[i] += s * v
	}
}

// dot returns aᴴx over the length of x.
func dot(a, x []complex128) complex128 {
	var re, im float64
	for i, v := range a[:len(x)] {
		re += real(v)*real(x[i]) + imag(v)*imag(x[i])
		im += real(v)*imag(x[i]) - imag(v)*real(x[i])
	}
	return complex(re, im)
}
