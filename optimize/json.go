package optimize

import "github.com/ctrlradius/ctrlradius/internal/wire"

// MarshalJSON implements json.Marshaler. Infinities are written as "+Inf" and "-Inf", and X as [re, im].
func (r Result) MarshalJSON() ([]byte, error) { return wire.Marshal(r) }

// UnmarshalJSON implements json.Unmarshaler.
func (r *Result) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, r) }
