// Picture draws the landscape in the README. Run it from its own directory.
package main

import (
	"context"
	"fmt"
	"image/color"
	"log"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
)

func main() {
	ctx, sys := context.Background(), plants.Grcar(20, 1, 2).System()
	grid := must(radius.Landscape(ctx, sys, optimize.Rect{Min: -1.2 - 3.2i, Max: 3.2 + 3.2i}, 330, 480, nil))
	r := must(radius.Eising(ctx, sys, nil))
	var eigenvalues plotter.XYs
	modes := must(radius.Modes(ctx, sys, nil))
	for _, m := range modes {
		eigenvalues = append(eigenvalues, plotter.XY{X: imag(m.Lambda), Y: real(m.Lambda)})
	}

	p := plot.New()
	p.Title.Text = fmt.Sprintf("σmin[A − λI, B] of a Grcar plant with 20 states, from %.4f (dark) to 1 (light), on a log scale", r.Value)
	p.X.Label.Text, p.Y.Label.Text = "Im λ", "Re λ"
	heat := plotter.NewHeatMap(sideways{grid}, moreland.ExtendedBlackBody().Palette(24))
	heat.Rasterized, heat.Min, heat.Max, heat.Overflow = true, math.Log10(r.Value)-0.3, 0, color.White
	p.Add(heat)
	mark := func(label string, points plotter.XYs, style draw.GlyphStyle) {
		s := must(plotter.NewScatter(points))
		s.GlyphStyle = style
		p.Add(s)
		p.Legend.Add(label, s)
	}
	mark("eigenvalues", eigenvalues, draw.GlyphStyle{Color: color.RGBA{G: 200, B: 220, A: 255}, Radius: 2.5, Shape: draw.CircleGlyph{}})
	lost := plotter.XYs{{X: imag(r.Lambda), Y: real(r.Lambda)}, {X: -imag(r.Lambda), Y: real(r.Lambda)}}
	mark("lost modes", lost, draw.GlyphStyle{Color: color.RGBA{R: 40, G: 230, B: 40, A: 255}, Radius: 4.5, Shape: draw.PyramidGlyph{}})
	p.Legend.Top, p.Legend.Padding, p.Legend.XOffs, p.Title.Padding = true, 3, -4, 6
	if err := p.Save(20*vg.Centimeter, 14.5*vg.Centimeter, "../../../docs/landscape.png"); err != nil {
		log.Fatal(err)
	}
}

// sideways is a grid with its axes exchanged, to suit a wide page, and the logarithm of its values.
type sideways struct{ plotter.GridXYZ }

func (g sideways) Dims() (c, r int)   { r, c = g.GridXYZ.Dims(); return c, r }
func (g sideways) X(c int) float64    { return g.GridXYZ.Y(c) }
func (g sideways) Y(r int) float64    { return g.GridXYZ.X(r) }
func (g sideways) Z(c, r int) float64 { return math.Log10(g.GridXYZ.Z(r, c)) }

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
