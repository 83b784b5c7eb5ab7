// Package system describes linear systems, checks them, and answers yes-or-no
// questions about their controllability. Package radius measures the distance, and
// package modelfile reads plants from files. [StateSpace.Minimal] drops the modes that
// are lost, and [Limited.Trim] finds the reserve of inputs that saturate.
//
// A system is a plain struct of matrices. Any gonum matrix will do, real or
// complex, including views, transposes and vectors. No function changes or
// keeps a caller's matrix, though a conversion may return it as part of its result.
//
// Bad input gets an error that names the field and wraps one of the sentinels
// below. A system has at most [MaxStates] states, except in radius.Sparse.
package system
