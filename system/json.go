package system

import "github.com/ctrlradius/ctrlradius/internal/wire"

// MarshalJSON implements json.Marshaler.
func (s Staircase) MarshalJSON() ([]byte, error) { return wire.Marshal(s) }

// UnmarshalJSON implements json.Unmarshaler.
func (s *Staircase) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, s) }

// MarshalJSON implements json.Marshaler.
func (c Controllability) MarshalJSON() ([]byte, error) { return wire.Marshal(c) }

// UnmarshalJSON implements json.Unmarshaler.
func (c *Controllability) UnmarshalJSON(data []byte) error { return wire.Unmarshal(data, c) }
