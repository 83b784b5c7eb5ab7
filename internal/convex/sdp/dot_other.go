//go:build !amd64 || purego

package sdp

// dot returns Σ aᵢbᵢ over the length of a. b may be longer.
func dot(a, b wideVector) wide { return dotFrom(wide{}, a, b, 0) }
