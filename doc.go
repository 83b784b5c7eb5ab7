// Package ctrlradius measures how far a linear system is from losing controllability.
//
// A rank test answers yes or no, and on a badly scaled plant it often answers
// wrongly. This module returns the distance itself, with a proved lower bound,
// the perturbation that attains it, and the mode that is lost.
//
// This package holds only the overview and the examples. The work is in:
//
//   - [github.com/ctrlradius/ctrlradius/radius]: Diagnose, and one function for each radius. Start here.
//   - [github.com/ctrlradius/ctrlradius/system]: the kinds of system, regions of modes, units and yes-or-no tests.
//   - [github.com/ctrlradius/ctrlradius/system/modelfile]: plants from MAT, NumPy, Matrix Market and text files.
//   - [github.com/ctrlradius/ctrlradius/norm]: norms for structured perturbations.
//   - [github.com/ctrlradius/ctrlradius/cone]: cones of allowed inputs.
//   - [github.com/ctrlradius/ctrlradius/optimize]: the search over the complex plane, which you can replace.
package ctrlradius
