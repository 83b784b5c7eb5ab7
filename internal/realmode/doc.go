// Package realmode computes f(λ), the least spectral norm of a real [ΔA ΔB]
// that makes λ an uncontrollable mode of (A, B), with lower bounds on f over
// rectangles and the perturbation itself.
//
// For a real k×k matrix Λ let
//
//	P(Λ) = [B ⊗ I, A ⊗ I − I ⊗ Λ].
//
// On the real axis k = 1 and f(α) = σmin P(α). Off it k = 2: a lost pair α ± iβ
// leaves a left null space of dimension two in the perturbed P(Λ), for every
//
//	Λ = [α −s; t α] with s·t = β²,
//
// so the second smallest singular value of each such P(Λ) is at most f(α + iβ).
// The supremum over t is f (Hu and Davison, whose γ is β/t).
package realmode
