package chart

import (
	"hash/fnv"
	"image/color"

	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/plots"
)

// A Style is how a method looks in every figure.
type Style struct {
	Color  color.RGBA
	Dashes []float64
	Symbol int
}

// RGB returns the colour 0xRRGGBB.
func RGB(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

// The built-in methods have Okabe and Ito's colours, which readers with any
// common colour blindness can tell apart, and dashes for print in grey.
var builtinStyles = map[string]Style{
	"central":     {RGB(0x000000), []float64{1, 1.5}, 3},
	"slr":         {RGB(0x0072B2), nil, 0},
	"subgradient": {RGB(0xD55E00), []float64{5, 2}, 1},
	"slr-level":   {RGB(0x56B4E9), []float64{6, 1.5, 1, 1.5}, 2},
	"admm":        {RGB(0xE69F00), []float64{2.5, 1.5}, 4},
	"bundle":      {RGB(0xCC79A7), []float64{5, 1.5, 1, 1.5, 1, 1.5}, 5},
	"benders":     {RGB(0x009E73), []float64{10, 2}, 6},

	// That palette has no more colours, so these are darker than all of it.
	"atc":           {RGB(0x666666), []float64{7, 1.5, 2.5, 1.5, 2.5, 1.5}, 7},
	"hgd":           {RGB(0xA50F15), []float64{1, 2.5}, 8},
	"dantzig-wolfe": {RGB(0x7A4F01), []float64{4, 1, 1, 1}, 9},
	"bids":          {RGB(0x6A3D9A), []float64{6, 4}, 10},
	"curves":        {RGB(0x005A52), []float64{12, 1.5, 3, 1.5}, 1},
	"aladin":        {RGB(0x8E0152), []float64{9, 1.5, 1, 1.5, 1, 1.5}, 2},
	"app":           {RGB(0x7F7F00), []float64{3, 1, 3, 3}, 5},
	"projection":    {RGB(0x08306B), []float64{2, 1, 6, 1}, 6},

	// Schemes are seldom drawn beside the decompositions, so their colours are near the first ones.
	"tariff":       {RGB(0xEE7733), []float64{1, 1}, 2},
	"market":       {RGB(0xAA3377), []float64{8, 3}, 1},
	"tso-managed":  {RGB(0x4477AA), []float64{3, 3}, 4},
	"prequalified": {RGB(0x228833), []float64{6, 1, 2, 1}, 0},

	// The baseline that coordinates nothing stays in the background.
	"blind": {RGB(0xAAAAAA), []float64{2, 2}, 3},
}

// Other methods have colours from Paul Tol's schemes, none of them a green that would
// pass for benders, and dashes of their own. The lengths of the lists are coprime, so
// all 35 pairs are used.
var (
	otherColors = []uint32{0x332288, 0x882255, 0xEE3377, 0xCC3311, 0xAA4499, 0x004488, 0xCC6677}
	otherDashes = [][]float64{{8, 1.5, 3, 1.5}, {3.5, 3}, {1, 1, 1, 3}, {4, 1, 4, 3.5}, {12, 1.5, 1, 1.5}}
)

// What is no method is drawn in neutral colours.
var (
	Black = RGB(0x000000)
	Pale  = RGB(0xBBC7D1)
	Slate = RGB(0x3D5A73)
)

// AssignStyles gives each label its style. A user's method gets one by its
// name, so it looks the same in every experiment, unless another method there
// has taken the colour. The points of a grid are shades of their method.
func AssignStyles(labels []string, methodOf map[string]string) map[string]Style {
	styles := map[string]Style{}
	slots := len(otherColors) * len(otherDashes)
	taken := map[int]bool{}
	uses := make([]int, len(otherColors))
	others := 0
	for _, grid := range seq.GroupBy(labels, func(label string) string { return methodOf[label] }) {
		base, ok := builtinStyles[methodOf[grid[0]]]
		if !ok {
			if others%slots == 0 {
				clear(taken)
			}
			h := fnv.New32a()
			h.Write([]byte(methodOf[grid[0]]))
			slot := int(h.Sum32() % uint32(slots))
			for taken[slot] || uses[slot%len(otherColors)] > others/len(otherColors) {
				slot = (slot + 1) % slots
			}
			taken[slot] = true
			uses[slot%len(otherColors)]++
			others++
			base = Style{RGB(otherColors[slot%len(otherColors)]), otherDashes[slot%len(otherDashes)], slot}
		}
		styles[methodOf[grid[0]]] = base
		for i, label := range grid {
			styles[label] = base.variant(i, len(grid))
		}
	}
	return styles
}

// variant returns the style of the i-th of n points of a method's grid.
func (s Style) variant(i, n int) Style {
	if n == 1 {
		return s
	}
	toWhite := -0.35 + 0.85*float64(i)/float64(n-1)
	shade := func(c uint8) uint8 {
		return uint8(float64(c) + toWhite*seq.If(toWhite > 0, 255-float64(c), float64(c)))
	}
	dashes := [][]float64{s.Dashes, {1, 1}, {7, 1, 2, 1}, {3, 2}}
	return Style{color.RGBA{R: shade(s.Color.R), G: shade(s.Color.G), B: shade(s.Color.B), A: 0xff}, dashes[i%len(dashes)], s.Symbol + i}
}

// Rule returns a grey line for reference, which ends in no symbol.
func Rule(name string, x0, y0, x1, y1 float64) plots.Series {
	return plots.Series{Name: name, Mark: plots.Steps, X: []float64{x0, x1}, Y: []float64{y0, y1}, Color: Pale, Guide: true}
}

// Ramp returns the i-th of n colours for an ordered quantity. They darken from
// orange to navy, and so keep their order in grey.
func Ramp(i, n int) color.RGBA {
	from, to, share := RGB(0xE69F00), RGB(0x0B2A5B), 1.0
	if n > 1 {
		share = float64(i) / float64(n-1)
	}
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a))) }
	return color.RGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 0xff}
}

// Tint returns a colour that lets what lies behind it show.
func Tint(c color.RGBA) color.NRGBA { return color.NRGBA{R: c.R, G: c.G, B: c.B, A: 48} }
