package dense

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
)

// operations are what the benchmarks time, each on one random square matrix.
func operations[T Scalar]() []operation[T] {
	return []operation[T]{
		{"Product", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) { return MulContext(ctx, a, a) }},
		{"Inverse", Inverse[T]},
		{"Cholesky", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
			r := a.Clone().AddDiagonal(FromReal[T](float64(4 * a.Rows)))
			return r, Cholesky(ctx, r)
		}},
		{"QR", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
			var f QR[T]
			return &f.R.U, f.FactorContext(ctx, a.Clone(), 0)
		}},
		{"Hessenberg", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
			return hessenberg(ctx, a.Clone(), true), ctx.Err()
		}},
		{"Eigenvalues", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
			_, err := Eigenvalues(ctx, a)
			return a, err
		}},
		{"Schur", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
			s, err := NewSchur(ctx, a)
			return s.Z, err
		}},
		{"Eigen", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
			e, err := NewEigen(ctx, Convert[complex128](a))
			if err != nil {
				return nil, err
			}
			return Convert[T](e.Vectors), nil
		}},
		{"Hermitian", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
			_, vectors, err := HermitianEigen(ctx, a)
			return vectors, err
		}},
		{"ThinSVD", func(ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
			svd, err := ThinSVD(ctx, a)
			return svd.U, err
		}},
	}
}

type operation[T Scalar] struct {
	name string
	run  func(context.Context, *Matrix[T]) (*Matrix[T], error)
}

func BenchmarkReal(b *testing.B)    { benchmark[float64](b, background) }
func BenchmarkComplex(b *testing.B) { benchmark[complex128](b, background) }
func BenchmarkWorkers(b *testing.B) { benchmark[float64](b, WithWorkers(background, 0)) }

func benchmark[T Scalar](b *testing.B, ctx context.Context) {
	for _, op := range operations[T]() {
		for _, n := range []int{4, 10, 20, 40, 100, 200, 500, 1000} {
			b.Run(fmt.Sprintf("%s/%d", op.name, n), func(b *testing.B) {
				a := random[T](rand.New(rand.NewPCG(5, 1)), n, n)
				b.ReportAllocs()
				for b.Loop() {
					_, err := op.run(ctx, a)
					check(b, op.name, err)
				}
			})
		}
	}
}
