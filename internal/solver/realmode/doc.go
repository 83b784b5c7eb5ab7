// Package realmode computes f(λ), the least spectral norm of a real [ΔA ΔB]
// that makes λ an uncontrollable mode of (A, B), with lower bounds on f over
// rectangles and the perturbation itself.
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
// Bounds allow for the rounding that Λ brings. That of the data is left to the caller.
package realmode
