package radius_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A designer proves that an inverted pendulum stays stabilizable, and a reviewer checks the stored proof.
func ExampleProve() {
	ctx := context.Background()
	pendulum := system.StateSpace{A: mat.NewDense(2, 2, []float64{0, 1, 9.81, 0}), B: mat.NewDense(2, 1, []float64{0, 1})}
	unstable := &radius.Settings{Region: system.RightOf(0)}
	proof, err := radius.Prove(ctx, pendulum, 0.25, unstable)
	if err != nil {
		log.Fatal(err)
	}
	stored, err := json.Marshal(proof)
	if err != nil {
		log.Fatal(err)
	}

	var received radius.Proof
	if err := json.Unmarshal(stored, &received); err != nil {
		log.Fatal(err)
	}
	fmt.Println(received)
	fmt.Println("valid:", received.Check(ctx) == nil)

	received.Lower = 0.35
	fmt.Println("valid for 0.35:", received.Check(ctx) == nil)
	_, err = radius.Prove(ctx, pendulum, 0.35, unstable)
	fmt.Println("0.35 is false:", errors.Is(err, radius.ErrRefuted))
	// Output:
	// radius > 0.25 in RightOf(0)
	// valid: true
	// valid for 0.35: false
	// 0.35 is false: true
}
