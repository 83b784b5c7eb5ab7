package dense

import (
	"math/cmplx"
	"testing"
)

func TestRowSpaceKeepsEveryEntry(t *testing.T) {
	const inputs = 4000
	for name, rows := range map[string][][2]complex128{
		"full rank":  {{0.3, 0.7i}, {-1.1, 0.9}},
		"equal rows": {{0, 0}, {0.3, 0.7}, {0.3, 0.7}, {0.1, 0.2i}, {0.4, 0.1}},
		"zero":       {{0, 0}, {0, 0}},
	} {
		b := New[complex128](len(rows), inputs)
		for i, row := range rows {
			for j := range inputs {
				b.Set(i, j, row[j%2])
			}
		}
		c, basis, err := RowSpace(background, b)
		if err != nil || basis.Cols > len(rows) {
			t.Fatalf("%s: %d columns, error %v", name, basis.Cols, err)
		}
		for i := range rows {
			for j := range inputs {
				miss := b.At(i, j)
				for k := range basis.Cols {
					miss -= c.At(i, k) * cmplx.Conj(basis.At(j, k))
				}
				if !(cmplx.Abs(miss) <= 1e-15) {
					t.Fatalf("%s: entry (%d, %d) is off by %g", name, i, j, miss)
				}
			}
		}
		for k := range basis.Cols {
			for l := range k {
				if overlap := cmplx.Abs(Dot(basis.Col(k), basis.Col(l))); !(overlap <= 1e-12) {
					t.Errorf("%s: columns %d and %d overlap by %g", name, k, l, overlap)
				}
			}
		}
	}
}
