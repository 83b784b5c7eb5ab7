package optimize

import "github.com/ctrlradius/ctrlradius/internal/wire"

// MarshalJSON implements json.Marshaler. Infinities are written as "+Inf" and "-Inf".
func (p Progress) MarshalJSON() ([]byte, error) { return wire.Marshal(p) }

// UnmarshalJSON implements json.Unmarshaler.
func (p *Progress) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, p) }

// MarshalJSON implements json.Marshaler. X is written as [re, im].
func (r Result) MarshalJSON() ([]byte, error) { return wire.Marshal(r) }

// UnmarshalJSON implements json.Unmarshaler.
func (r *Result) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, r) }
