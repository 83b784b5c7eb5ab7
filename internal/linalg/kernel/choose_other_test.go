//go:build !amd64 || purego

package kernel

func eachSet(yield func(instructionSet) bool) { yield(plain) }
