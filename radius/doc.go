// Package radius computes how small a change makes a linear system uncontrollable.
//
// Start with [Diagnose], which says in words whether a plant is sound, and if not, which states are at fault and why.
// [Parametric] gives the margin in percent of your stated errors, [WorstCase] the weakest point of an operating
// envelope, and [Prove] a proof that a reviewer can check.
//
// Each of the other functions answers for one kind of system and one kind of change:
//
//	Eising           x′ = Ax + Bu, any complex change of A and B
//	Stabilizability  the same, counting only modes that are not stable
//	Structured       the change D·Δ·E, in any induced norm
//	Real             any real change of A and B
//	HigherOrder      Σ Kᵢx⁽ⁱ⁾ = Bu and descriptor systems, with a weight for each Kᵢ; see also HigherOrderFixedB
//	RealStructured   the same, under real changes of chosen entries or parameters
//	STLN             a local method for that radius
//	SumOfSquares     a certificate for the higher-order radius that you can check
//	Behavioral       Σ Pᵢx⁽ⁱ⁾ = Σ Qᵢu⁽ⁱ⁾
//	Delay            systems with delays, under D·Δ·E
//	DelayWeighted    the same, with a weight for each matrix
//	Constrained      inputs confined to a cone, with ConeGap and Brammer
//	Sparse           Ex′ = Ax + Bu with many thousands of states
//
// [Settings.Region] says which modes count. [Modes] and [Landscape] show where a system is weak.
// [BestInputs] and [WorstLoss] choose among actuators or sensors.
//
// # What a result promises
//
// Whatever the [Status], Lower ≤ radius ≤ Value. Value is the norm of the
// witness Delta, which makes the system lose the mode Lambda, and it is
// polished to working precision unless a Threshold decides first. Lower is proved, with
// an allowance for rounding taken off, and is 0 when nothing better is proved.
//
// An uncontrollable system is no error: its Value is at the level of rounding.
// If no change is found that destroys controllability, Value is +Inf and Delta
// is nil. Lower is +Inf too where it can be proved that none exists.
//
// A radius depends on the units of the states and inputs, so choose them first:
// see [system.StateSpace.Rescale].
// No function rescales one state against another in a way that changes it.
//
// # Calls
//
// Every function starts with a context and ends with a [*Settings], where nil
// means the defaults. When the context ends the call returns within a second or so (a few, for
// thousands of states), with the bracket so far and an error that wraps the context's.
//
// The same input gives the same bits on one machine, whatever
// [Settings.Concurrent] is. Inputs are never changed, and calls may run side by
// side. Bad input gets an error that wraps [ErrSettings] or a sentinel of package system.
// A panic in a function of yours surfaces on the calling goroutine.
//
// Every result goes through encoding/json whole.
package radius
