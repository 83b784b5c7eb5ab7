package system

import "github.com/ctrlradius/ctrlradius/internal/region"

// A Region is a closed set of modes. Its zero value holds all, infinity too.
// Every other region leaves out the point at infinity.
//
// A NaN, a negative radius or an empty intersection is reported by the call that is given the region.
type Region region.Spec

// Finite returns every λ but infinity: the modes that matter for most descriptor systems.
func Finite() Region { return Region(region.Finite()) }

// RightOf returns the half-plane Re λ ≥ x. RightOf(0) holds the unstable modes in continuous time.
func RightOf(x float64) Region { return Region(region.RightOf(x)) }

// Inside returns the disc |λ| ≤ r: the modes up to r radians in a unit of time.
func Inside(r float64) Region { return Region(region.Inside(r)) }

// Outside returns |λ| ≥ r. Outside(1) holds the unstable modes in discrete time.
func Outside(r float64) Region { return Region(region.Outside(r)) }

// Underdamped returns −Re λ ≤ zeta·|λ|: the modes with a damping ratio of at most zeta,
// and so, for zeta ≥ 0, the unstable ones too. For a system that is Discrete it is the damping ratio of log λ.
func Underdamped(zeta float64) Region { return Region(region.Underdamped(zeta)) }

// And returns the modes that lie in both r and s.
func (r Region) And(s Region) Region { return Region(region.Spec(r).And(region.Spec(s))) }

// String returns the calls that make r, such as "RightOf(0).And(Inside(10))".
func (r Region) String() string { return region.Spec(r).String() }

// MarshalJSON implements json.Marshaler. It writes a key for each limit, as in {"Inside":10,"RightOf":0}.
func (r Region) MarshalJSON() ([]byte, error) { return region.Spec(r).MarshalJSON() }

// UnmarshalJSON implements json.Unmarshaler.
func (r *Region) UnmarshalJSON(data []byte) error { return (*region.Spec)(r).UnmarshalJSON(data) }
