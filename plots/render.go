package plots

import (
	"bytes"
	"fmt"
	"image/png"
	"io"
	"regexp"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

const dotsPerInch = 300

// texScale shrinks a PDF into IEEEtran's widths. They are 252 and 516 of TeX's points,
// which is a hair less than the 3.5 and 7.16 inches that IEEE quotes.
const texScale = 0.996

var pdfDates = regexp.MustCompile(`/(Creation|Mod)Date \(D:\d+\)`)

// render has paint draw on a page, and writes the page in the given format.
func render(w io.Writer, format string, width, height vg.Length, paint func(draw.Canvas)) error {
	var page io.WriterTo
	var mend func([]byte) []byte
	switch format {
	case "png":
		c := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))
		paint(draw.NewCanvas(&outliner{Canvas: c}, width, height))
		return (&png.Encoder{}).Encode(w, c.Image())
	case "svg":
		c := vgsvg.New(width, height)
		paint(draw.New(c))
		// Arial and Helvetica have the metrics of Liberation Sans.
		page, mend = c, func(b []byte) []byte {
			const family = "font-family:Liberation Sans"
			return bytes.ReplaceAll(b, []byte(family+";"), []byte(family+",Arial,Helvetica,sans-serif;"))
		}
	case "pdf":
		c := vgpdf.New(width*texScale, height*texScale)
		c.Scale(texScale, texScale)
		paint(draw.NewCanvas(&outliner{Canvas: c}, width, height))
		// Blanking the dates in place keeps the file's table of offsets valid.
		page, mend = c, func(b []byte) []byte {
			return pdfDates.ReplaceAllFunc(b, func(date []byte) []byte { return bytes.Repeat([]byte(" "), len(date)) })
		}
	default:
		return fmt.Errorf("plots: unknown format %q: want png, svg or pdf", format)
	}
	var b bytes.Buffer
	if _, err := page.WriteTo(&b); err != nil {
		return err
	}
	_, err := w.Write(mend(b.Bytes()))
	return err
}

// An outliner draws text as filled outlines. The PDF canvas's own text is
// limited to one code page, and the image canvas's is slow and blurred.
type outliner struct {
	vg.Canvas
	buffer sfnt.Buffer
}

func (c *outliner) FillString(face font.Face, at vg.Point, s string) {
	em := fixed.Int26_6(face.Face.UnitsPerEm()) // at this size, outlines come in font units
	scale := face.Font.Size / vg.Length(em)
	place := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + scale*vg.Length(p.X), Y: at.Y - scale*vg.Length(p.Y)}
	}
	var path vg.Path
	var previous sfnt.GlyphIndex
	for _, r := range s {
		// The fonts are compiled in, so an error can only mean that they lack a
		// glyph or a kerning pair. The zero values then do what is right.
		glyph, _ := face.Face.GlyphIndex(&c.buffer, r)
		kern, _ := face.Face.Kern(&c.buffer, previous, glyph, em, xfont.HintingNone)
		advance, _ := face.Face.GlyphAdvance(&c.buffer, glyph, em, xfont.HintingNone)
		segments, _ := face.Face.LoadGlyph(&c.buffer, glyph, em, nil)
		at.X += scale * vg.Length(kern)
		var pen vg.Point
		for _, segment := range segments {
			p, q := place(segment.Args[0]), place(segment.Args[1])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p)
				pen = p
			case sfnt.SegmentOpLineTo:
				path.Line(p)
				pen = p
			case sfnt.SegmentOpQuadTo: // PDF has cubic curves only
				path.CubeTo(pen.Add(p.Sub(pen).Scale(2.0/3)), q.Add(p.Sub(q).Scale(2.0/3)), q)
				pen = q
			case sfnt.SegmentOpCubeTo:
				pen = place(segment.Args[2])
				path.CubeTo(p, q, pen)
			}
		}
		at.X += scale * vg.Length(advance)
		previous = glyph
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
