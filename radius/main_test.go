package radius_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/search"
)

// A user would get a Lower of 0 in place of a bound that a witness refutes. Here it fails the test that met it.
func TestMain(m *testing.M) {
	search.Refuted = func(bound, value float64) {
		panic(fmt.Sprintf("a witness of scaled norm %g refutes the bound %g", value, bound))
	}
	os.Exit(m.Run())
}
