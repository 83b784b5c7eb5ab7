// Demo prints the radii of a few plants from the literature.
package main

import (
	"context"
	"fmt"
	"log"
	"math/cmplx"
	"os"
	"text/tabwriter"
	"time"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
)

func main() {
	ctx, table := context.Background(), tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "plant\tfunction\tradius\tproved at least\tstatus\tlost mode\ttime")
	row := func(name, function string, solve func() (radius.Result, error)) {
		start := time.Now()
		r, err := solve()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Fprintf(table, "%s\t%s\t%.8g\t%.8g\t%v\t%s\t%.1f ms\n", name, function, r.Value, r.Lower, r.Status, mode(r.Lambda), time.Since(start).Seconds()*1e3)
	}
	for _, p := range []plants.Plant{plants.Toeplitz(4), plants.Chain(21), plants.Rod(25), plants.Grcar(50, 2, 2), plants.Kahan(60, 20, 3)} {
		row(p.Name, "Eising", func() (radius.Result, error) { return radius.Eising(ctx, p.System(), nil) })
	}
	for _, friction := range []float64{0.15, 1000} {
		row(fmt.Sprint("brake-", friction), "HigherOrder", func() (radius.Result, error) {
			return radius.HigherOrder(ctx, plants.Brake(friction), nil, nil)
		})
	}
	if err := table.Flush(); err != nil {
		log.Fatal(err)
	}
}

func mode(lambda complex128) string {
	if imag(lambda) == 0 || cmplx.IsInf(lambda) {
		return fmt.Sprintf("%.5g", real(lambda))
	}
	return fmt.Sprintf("%.5g ± %.5gi", real(lambda), imag(lambda))
}
