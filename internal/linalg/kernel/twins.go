package kernel

func addMulGo[T Scalar](y, a []T, stride int, x []T) {
	for j, s := range x {
		axpy(y, s, a[j*stride:])
	}
}

func mulHGo[T Scalar](y, a []T, stride int, x []T) {
	for j := range y {
		y[j] = dot(a[j*stride:], x)
	}
}

func addOuterGo[T Scalar](a []T, stride int, x, w []T) {
	for j, s := range w {
		axpy(a[j*stride:][:len(x)], s, x)
	}
}

func eliminateGo[T Scalar](u, a, c []T, stride int, x, w []T, lead, gain float64) {
	for i := range u {
		sum := times(lead, a[i])
		for j, s := range x {
			sum += c[i+j*stride] * s
		}
		u[i], sum = sum, a[i]+times(gain, sum)
		for j, s := range w[:len(x)] {
			c[i+j*stride] += sum * s
		}
	}
}

func solveUnitGo[T Scalar](u []T, stride int, x []T) {
	for j := len(x) - 1; j > 0; j-- {
		axpy(x[:j], -x[j], u[j*stride:])
	}
}

func solveUnitHGo[T Scalar](u []T, stride int, x []T) {
	for j := 1; j < len(x); j++ {
		x[j] -= dot(u[j*stride:], x[:j])
	}
}

// axpy computes y += s·x over the length of y.
func axpy[T Scalar](y []T, s T, x []T) {
	for i, v := range x[:len(y)] {
		y[i] += s * v
	}
}

// dot returns aᴴx over the length of x.
func dot[T Scalar](a, x []T) (sum T) {
	for i, v := range a[:len(x)] {
		sum += conj(v) * x[i]
	}
	return sum
}

func adjointGo[T Scalar](dst []T, dstStride int, src []T, srcStride, rows, cols int) {
	for j := 0; j < cols; j += streams {
		for i := range rows {
			row, at := dst[j+i*dstStride:][:min(streams, cols-j)], i+j*srcStride
			for k := range row {
				row[k] = conj(src[at])
				at += srcStride
			}
		}
	}
}
