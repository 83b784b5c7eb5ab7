// Package ctrlradius measures how far a linear system is from losing
// controllability.
package ctrlradius
