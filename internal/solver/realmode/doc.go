// Package realmode searches for the least f(λ), the spectral norm of the least
// real [ΔA ΔB] that makes λ an uncontrollable mode of (A, B).
//
// On the real axis f is σmin[A − λI, B], as for complex perturbations. Off it,
// the pair α ± iβ is lost together. That leaves a left null space of dimension
// two in the perturbed
//
//	P(Λ) = [B ⊗ I, A ⊗ I − I ⊗ Λ],   Λ = [α −s; t α],
//
// whenever s·t = β². So σ₂ₙ₋₁, the second smallest singular value of each such
// P(Λ), is at most f(α + iβ). Its supremum over t is f (Hu and Davison, whose γ is β/t).
//
// One more column raises σmin to at most σ₂ₙ₋₁, by interlacing, and to just that
// if it is a long multiple of the left vector of σ₂ₙ. So values and bounds are
// both least singular values of P(Λ) with a border, and no rank is ever decided.
package realmode
