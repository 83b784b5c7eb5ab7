package region

import (
	"encoding/json"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/wire"
)

// MarshalJSON writes an object with a key for each limit, such as {"RightOf": 0}. Any key leaves out
// the mode at infinity, so Finite() is {"Inside": "+Inf"}, and {} holds all modes.
func (s Spec) MarshalJSON() ([]byte, error) {
	stored := map[string]wire.Float{}
	for _, l := range s.limits() {
		if s.finite && (*l.value != l.absent || s == Finite() && l.name == "Inside") {
			stored[l.name] = wire.Float(*l.value)
		}
	}
	return json.Marshal(stored)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (s *Spec) UnmarshalJSON(data []byte) error {
	var stored map[string]wire.Float
	if err := json.Unmarshal(data, &stored); err != nil || len(stored) == 0 {
		*s = Spec{}
		return err
	}
	*s = Finite()
	for _, l := range s.limits() {
		if value, ok := stored[l.name]; ok {
			*l.value = float64(value)
			delete(stored, l.name)
		}
	}
	for name := range stored {
		return fmt.Errorf("json: a Region has the key %q, want RightOf, Outside, Inside or Underdamped", name)
	}
	return nil
}
