// Package cell writes the numbers and texts of tables and findings: in full
// for programs, and rounded for readers.
package cell

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/tdbench/tdbench/internal/data/formula"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// Absent stands for a figure that does not exist. CSV files leave its field empty.
var Absent = math.NaN()

// NotAvailable is how readers see an absent figure.
const NotAvailable = "n/a"

// Value returns the figure that p points to, or absent.
func Value[T int | float64](p *T) float64 {
	if p == nil {
		return Absent
	}
	return float64(*p)
}

// Exists reports whether v is neither absent nor infinite.
func Exists(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// A Cell is a text or a number. A number keeps its full precision for CSV
// files and for sorting, and is rounded only for readers.
type Cell struct {
	Text   string // for a number, the marks that follow it
	number float64
	Format func(float64) string // nil for text
	Bold   bool                 // in LaTeX, as the best of its rivals
}

// Text returns a cell of text.
func Text(s string) Cell { return Cell{Text: s} }

// Number returns a cell that readers see in the given format.
func Number(v float64, format func(float64) string) Cell { return Cell{number: v, Format: format} }

// Count returns the cell of a whole number.
func Count(n int) Cell { return Number(float64(n), Whole) }

// Exact returns a cell that is never rounded.
func Exact(v float64) Cell { return Number(v, FullPrecision) }

// Boolean returns the cell "true" or "false".
func Boolean(b bool) Cell { return Text(strconv.FormatBool(b)) }

// Marked returns the number c followed by marks, which CSV files leave out.
func (c Cell) Marked(marks string) Cell {
	c.Text += marks
	return c
}

// Figure returns the number in c, which is absent for a text.
func (c Cell) Figure() float64 {
	if c.Format == nil {
		return Absent
	}
	return c.number
}

// String returns the cell as readers see it, on one line.
func (c Cell) String() string {
	switch {
	case c.Format == nil:
		return OneLine(c.Text)
	case !Exists(c.number):
		return NotAvailable
	}
	return c.Format(c.number) + c.Text
}

// CSV returns the cell as a CSV field, in which text cannot pass for a formula.
func (c Cell) CSV() string {
	switch {
	case c.Format == nil:
		return formula.Guard(c.Text)
	case !Exists(c.number):
		return ""
	}
	return FullPrecision(c.number)
}

// ParseNumber reads a finite number.
func ParseNumber(s string) (float64, bool) {
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil && Exists(v)
}

// OneLine replaces control characters, which would break a table's rows or
// drive the terminal, by spaces.
func OneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// Brackets and stars are braced because the \\ that ends the row above would
// take them for its own arguments.
var latexEscaper = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
	`[`, `{[}`, `]`, `{]}`, `*`, `{*}`, `†`, `\dag{}`, `‡`, `\ddag{}`, `–`, `--`, `…`, `\dots{}`,
	`§`, `\S{}`, `¶`, `\P{}`, `≈`, `$\approx$`, `−`, `$-$`, `τ`, `$\tau$`, `λ`, `$\lambda$`,
)

// LaTeX returns source that prints s.
func LaTeX(s string) string { return latexEscaper.Replace(OneLine(s)) }

// Shorten cuts s to at most n characters.
func Shorten(s string, n int) string {
	if r := []rune(s); len(r) > n {
		return string(r[:n-1]) + "…"
	}
	return s
}

// FullPrecision writes the fewest digits that read back as v.
func FullPrecision(v float64) string {
	if a := math.Abs(v); a != 0 && (a < 1e-4 || a >= 1e15) {
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// write is under the formats for readers, so that no sentence can say NaN or Inf.
func write(v float64, format byte, digits int) string {
	if !Exists(v) {
		return NotAvailable
	}
	return strconv.FormatFloat(v, format, digits, 64)
}

// Whole writes no decimals.
func Whole(v float64) string { return write(v, 'f', 0) }

// OneDecimal suits scores and mean counts.
func OneDecimal(v float64) string { return write(v, 'f', 1) }

// TwoDecimals suits dollars and percentages.
func TwoDecimals(v float64) string {
	if s := write(v, 'f', 2); s != "-0.00" {
		return s
	}
	return "0.00"
}

// ThreeDecimals suits small percentages.
func ThreeDecimals(v float64) string { return strings.Replace(write(v, 'f', 3), "-0.000", "0.000", 1) }

// FourDecimals suits voltages in per unit.
func FourDecimals(v float64) string { return write(v, 'f', 4) }

// Signed writes a change, as in +0.25.
func Signed(v float64) string {
	s := TwoDecimals(v)
	if Exists(v) && v > 0 && s != "0.00" {
		return "+" + s
	}
	return s
}

// Scientific writes two digits, as in 3.2e-7.
func Scientific(v float64) string {
	if v == 0 {
		return "0"
	}
	return strings.NewReplacer("e-0", "e-", "e+00", "", "e+0", "e", "e+", "e").Replace(write(v, 'e', 1))
}

// Tolerance writes a gap that somebody chose, as in 1e-6 or 2.5e-3.
func Tolerance(v float64) string {
	v, _ = ParseNumber(strconv.FormatFloat(v, 'e', 6, 64)) // drops the rounding of arithmetic on it
	return strings.Replace(strconv.FormatFloat(v, 'e', -1, 64), "e-0", "e-", 1)
}

// Seconds writes a time to the millisecond.
func Seconds(v float64) string {
	if Exists(v) && v < 0.0005 {
		return "<0.001"
	}
	return write(v, 'f', 3)
}

// ThreeDigits suits figures that span many orders of magnitude.
func ThreeDigits(v float64) string {
	a := math.Abs(v)
	if !Exists(v) || a < 1e-2 || a >= 1e4 {
		return Scientific(v)
	}
	decimals := max(0, 2-int(math.Floor(math.Log10(a))))
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

// Plural writes "1 run" or "3 runs".
func Plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// List joins the first few items for use in a sentence.
func List(items []string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], "; "), len(items)-most)
	}
	return strings.Join(items, "; ")
}

// Listing returns a sentence that lists the first few of the items' names, or none if
// they are all empty.
func Listing[T any](opening string, items []T, most int, name func(T) string) []string {
	names := slices.DeleteFunc(seq.Map(items, name), func(s string) bool { return s == "" })
	return seq.When(len(names) > 0, opening+List(names, most)+".")
}

// Timestamp writes t in UTC, or nothing if it is zero.
func Timestamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// Capital returns s with its first letter, which must be ASCII, in upper case.
func Capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
