package modelfile_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system/modelfile"
)

func Example() {
	f, err := modelfile.Open("testdata/octave-struct.mat")
	if err != nil {
		log.Fatal(err)
	}
	sys, err := f.StateSpace()
	if err != nil {
		log.Fatal(err)
	}
	r, err := radius.Eising(context.Background(), sys, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("states %q, discrete %v\n", f.StateNames(), sys.Discrete)
	fmt.Printf("radius %.3f, %v\n", r.Value, r.Status)
	// Output:
	// states ["position" "speed" "angle" "pitch rate"], discrete true
	// radius 0.675, Certified
}

func ExampleFile_Matrix() {
	f, err := modelfile.Read(strings.NewReader(`
		a_mat = [0 1; -4 -0.2];  % a spring
		b_pm = np.array([[0.], [1.]])`))
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range f.Names() {
		m, err := f.Matrix(name)
		if err != nil {
			log.Fatal(err)
		}
		rows, cols := m.Dims()
		fmt.Printf("%s is %d×%d\n", name, rows, cols)
	}
	// Output:
	// a_mat is 2×2
	// b_pm is 2×1
}
