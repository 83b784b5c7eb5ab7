package wire

import (
	"encoding/json"
	"fmt"
	"math"
)

// A Float is a float64 that may be infinite or NaN in JSON.
type Float float64

func (x Float) MarshalJSON() ([]byte, error) {
	if f := float64(x); math.IsInf(f, 0) || math.IsNaN(f) {
		return json.Marshal(fmt.Sprint(f))
	}
	return json.Marshal(float64(x))
}

func (x *Float) UnmarshalJSON(data []byte) error {
	switch string(data) {
	case `"+Inf"`:
		*x = Float(math.Inf(1))
	case `"-Inf"`:
		*x = Float(math.Inf(-1))
	case `"NaN"`:
		*x = Float(math.NaN())
	default:
		return json.Unmarshal(data, (*float64)(x))
	}
	return nil
}

// A pair is a complex number as [re, im].
type pair complex128

func (z pair) MarshalJSON() ([]byte, error) {
	return json.Marshal([2]Float{Float(real(z)), Float(imag(z))})
}

func (z *pair) UnmarshalJSON(data []byte) error {
	var parts []Float
	if err := json.Unmarshal(data, &parts); err != nil || parts == nil {
		return err
	}
	if len(parts) != 2 {
		return fmt.Errorf("json: a complex number has %d parts, want [re, im]", len(parts))
	}
	*z = pair(complex(parts[0], parts[1]))
	return nil
}
