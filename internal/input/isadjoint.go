package input

// IsAdjoint reports whether m comes from [Adjoint].
func IsAdjoint(m Matrix) bool {
	_, _, adjoint := blame("", m)
	return adjoint
}
