// Package optimize minimises a real function over a rectangle of the complex plane.
//
// A [Problem] holds the function and whatever else is known about it. A
// [Method] searches it:
//
//   - [BranchAndBound] finds the global minimum and proves a lower bound.
//   - [Descent] goes downhill from the best start, and proves nothing.
//   - [Gonum] does the same with one of gonum's local methods.
//   - [Multistart] runs a local method from many starts, and proves nothing.
//
// Package radius searches for the lost mode through a Method, so one of your
// own can take the place of these. The package is also of use alone.
//
// Every method here returns the same bits whatever [Settings.Concurrent] is.
package optimize
