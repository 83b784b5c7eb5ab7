package choice

import (
	"math"
	"testing"
)

func TestACutBoundsAPartialChoice(t *testing.T) {
	c, sel := &cut{base: 1, gains: []float64{2, 16, 4, 8}, ranked: []int{1, 3, 2, 0}}, newSelection(4)
	sel.with(0, in, func() {
		sel.with(1, out, func() {
			if got := c.atMost(sel, 1); got != 1+2+8 || c.favourite(sel) != 3 {
				t.Errorf("got %v, and the favourite %d", got, c.favourite(sel))
			}
		})
	})
	if got := c.atMost(sel, 2); got != 1+16+8 || sel.opened != 4 {
		t.Errorf("got %v once the decisions are undone", got)
	}
	p := problem{pool: []*cut{{base: 9}, {base: 4}, {base: 1}}}
	for enough, want := range map[float64]float64{-1: 1, 0.5: 1, math.Inf(1): 3} {
		p.pool[0], p.pool[2] = &cut{base: 9}, &cut{base: 1}
		if _, got := p.tightest(enough, func(c *cut) float64 { return c.base }); got != want {
			t.Errorf("enough is %v: got %v, want %v", enough, got, want)
		}
	}
}
