module github.com/ctrlradius/ctrlradius

go 1.24.0

require (
	golang.org/x/exp v0.0.0-20250819193227-8b4c13bb791b
	golang.org/x/sys v0.35.0
	gonum.org/v1/gonum v0.17.0
)

require golang.org/x/tools v0.36.0 // indirect
