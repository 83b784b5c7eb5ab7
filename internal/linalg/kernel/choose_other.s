//go:build !amd64 || purego

// Without an assembly file, the compiler refuses the functions of assembly.go for having no body.
