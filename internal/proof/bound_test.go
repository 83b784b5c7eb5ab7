package proof

import (
	"math"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/region"
)

func TestABoundKeepsItsUnitsAndModes(t *testing.T) {
	all, unstable := Scope{Unit: 8}, Scope{Unit: 2, Modes: region.RightOf(0)}
	for name, c := range map[string]struct{ got, want float64 }{
		"other units":        {all.Uniform(3).In(unstable), 12},
		"too few modes":      {unstable.Uniform(3).In(all), 0},
		"a larger region":    {Scope{Unit: 2, Modes: region.RightOf(-1)}.Uniform(3).In(unstable), 3},
		"a larger allowance": {Scope{Unit: 8, Allowance: 1}.Uniform(3).In(Scope{Unit: 8, Allowance: 0.25}), 2.25},
		"a change of data":   {all.Uniform(3).Less(8).In(all), 2},
		"another norm":       {all.Uniform(3).Over(2).In(all), 1.5},
		"the lesser":         {all.Uniform(3).Min(unstable.Uniform(4)).In(unstable), 4},
		"the lesser's modes": {all.Uniform(3).Min(unstable.Uniform(4)).In(all), 0},
		"an unknown part":    {all.Uniform(3).Min(Bound{}).In(all), 0},
		"a cover":            {all.Cover(Elsewhere(2), 5, 3).In(all), 2},
		"a NaN on a part":    {all.Cover(NoRest, 5, math.NaN()).In(all), 0},
		"immune":             {all.Immune().In(unstable), math.Inf(1)},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}
