package radius

import (
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/wire"
)

// Each type that embeds another has methods of its own, or it would inherit those that drop its fields.

// MarshalJSON implements json.Marshaler. +Inf is written as the string "+Inf", and Status as a number.
// To store a Bracket in a struct of your own, give it a named field: an embedded one would lend the struct this method.
func (b Bracket) MarshalJSON() ([]byte, error) { return wire.Marshal(b) }

// UnmarshalJSON implements json.Unmarshaler.
func (b *Bracket) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, b) }

// MarshalJSON implements json.Marshaler.
func (r Result) MarshalJSON() ([]byte, error) { return wire.Marshal(r) }

// UnmarshalJSON implements json.Unmarshaler.
func (r *Result) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, r) }

// MarshalJSON implements json.Marshaler.
func (r RealResult) MarshalJSON() ([]byte, error) { return wire.Marshal(r) }

// UnmarshalJSON implements json.Unmarshaler.
func (r *RealResult) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, r) }

// MarshalJSON implements json.Marshaler.
func (r ConeResult) MarshalJSON() ([]byte, error) { return wire.Marshal(r) }

// UnmarshalJSON implements json.Unmarshaler.
func (r *ConeResult) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, r) }

// MarshalJSON implements json.Marshaler.
func (c Certificate) MarshalJSON() ([]byte, error) { return wire.Marshal(c) }

// UnmarshalJSON implements json.Unmarshaler.
func (c *Certificate) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, c) }

// MarshalJSON implements json.Marshaler.
func (m Mode) MarshalJSON() ([]byte, error) { return wire.Marshal(m) }

// UnmarshalJSON implements json.Unmarshaler.
func (m *Mode) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, m) }

// MarshalJSON implements json.Marshaler.
func (r SparseResult) MarshalJSON() ([]byte, error) { return wire.Marshal(r) }

// UnmarshalJSON implements json.Unmarshaler.
func (r *SparseResult) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, r) }

// MarshalJSON implements json.Marshaler.
func (c Choice) MarshalJSON() ([]byte, error) { return wire.Marshal(c) }

// UnmarshalJSON implements json.Unmarshaler.
func (c *Choice) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, c) }

// storedGrid is the JSON form of a Grid. Z runs along X first.
type storedGrid struct{ X, Y, Z []float64 }

// MarshalJSON implements json.Marshaler.
func (g Grid) MarshalJSON() ([]byte, error) { return wire.Marshal(storedGrid{g.xs, g.ys, g.values}) }

// UnmarshalJSON implements json.Unmarshaler.
func (g *Grid) UnmarshalJSON(data []byte) error {
	var stored storedGrid
	if err := wire.Unmarshal(data, &stored); err != nil {
		return err
	}
	if len(stored.Z) != len(stored.X)*len(stored.Y) {
		return fmt.Errorf("radius: a %d×%d grid has %d values", len(stored.X), len(stored.Y), len(stored.Z))
	}
	*g = Grid{stored.X, stored.Y, stored.Z}
	return nil
}
