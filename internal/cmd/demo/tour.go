package main

import (
	"context"
	"fmt"
	"io"
	"math/cmplx"
	"text/tabwriter"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
)

// showBeam finds the weakest mode of a beam, and the best place for its actuator.
func showBeam(ctx context.Context, out io.Writer) error {
	const modes, damping, mounted = 12, 0.005, 0.301
	weakest, err := radius.Modes(ctx, plants.Beam(modes, damping, mounted).System(), nil)
	if err != nil {
		return err
	}
	r, err := radius.Eising(ctx, plants.Beam(modes, damping, mounted).System(), nil)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "A pinned beam with %d modes and %g%% damping, pushed at %g of its length\n", modes, 100*damping, mounted)
	fmt.Fprintf(out, "  %v\n  weakest %v\n", r, weakest[0])

	var places []float64
	for percent := 1; percent <= 50; percent++ { // the beam is symmetric
		places = append(places, float64(percent)/100)
	}
	best, err := radius.BestInputs(ctx, plants.Beam(modes, damping, places...).System(), 1, nil)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "The best of %d places for the actuator is %g (proved: %v), %.0f times as far from losing a mode\n  %v\n\n",
		len(places), places[best.Columns[0]], best.Optimal, best.Radius.Value/r.Value, best.Radius)
	return nil
}

// showPlants prints the radii of a few generated plants.
func showPlants(ctx context.Context, out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "plant\tfunction\tradius\tproved at least\tstatus\tlost mode")
	row := func(name, function string, r radius.Result) {
		fmt.Fprintf(table, "%s\t%s\t%.8g\t%.8g\t%v\t%s\n", name, function, r.Value, r.Lower, r.Status, mode(r.Lambda))
	}
	for _, p := range []plants.Plant{
		plants.Tower(8), plants.Network(30, 3, 1), plants.Rod(25), plants.Chain(21), plants.Grcar(50, 2, 2),
	} {
		r, err := radius.Eising(ctx, p.System(), nil)
		if err != nil {
			return err
		}
		row(p.Name, "Eising", r)
	}
	for _, friction := range []float64{0.15, 1000} {
		r, err := radius.HigherOrder(ctx, plants.Brake(friction), nil, nil)
		if err != nil {
			return err
		}
		row(fmt.Sprint("brake-", friction), "HigherOrder", r)
	}
	return table.Flush()
}

func mode(lambda complex128) string {
	if imag(lambda) == 0 || cmplx.IsInf(lambda) {
		return fmt.Sprintf("%.5g", real(lambda))
	}
	return fmt.Sprintf("%.5g ± %.5gi", real(lambda), imag(lambda))
}
