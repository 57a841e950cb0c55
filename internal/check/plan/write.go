package plan

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// Write writes a point of c as a plan, packed if the path ends in .gz. It sets
// the header's digest and cost. A brief plan is rounded, and leaves out what Verify
// can work out. So does any plan that would otherwise be too large to read.
func Write(path string, h Header, c *grid.Case, p grid.Point, brief bool) error {
	text, err := encode(h, c, p, brief)
	if len(text) > textfile.MaxBytes && !brief {
		text, err = encode(h, c, p, true)
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	if textfile.Unpacked(path) == path {
		return atomicfile.WriteBytes(path, text)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		packed, _ := gzip.NewWriterLevel(w, gzip.BestCompression) // the level is valid
		if _, err := packed.Write(text); err != nil {
			return err
		}
		return packed.Close()
	})
}

func encode(h Header, c *grid.Case, p grid.Point, brief bool) ([]byte, error) {
	if brief {
		p = rounded(c, p)
	}
	root := layout(c, p)
	found := physics.Check(c, p)
	if brief {
		for j, dso := range root.get("dsos").parts {
			// A point that does not exist is checked against the model, which needs its flows.
			f := c.DSOs[j].Feeder
			needsFlows := found.Inexact != nil && (f.Linear || f.HasAngles())
			if !needsFlows && followsFromSetPoints(c, p, j) {
				dso.drop(state)
			}
		}
		root.drop(optional)
	}
	h.Digest, h.SystemCost = c.Digest(), new(found.TSOCost+found.DGCost)
	head, err := json.MarshalIndent(struct {
		Format int `json:"format"`
		Header
	}{Format, h}, "", " ")
	if err != nil {
		return nil, err
	}
	b := bytes.NewBuffer(bytes.TrimSuffix(head, []byte("\n}")))
	for _, sub := range root.parts {
		if !sub.empty() {
			b.WriteString(",\n ")
			sub.write(b, c.Steps(), 1)
		}
	}
	return append(b.Bytes(), "\n}\n"...), nil
}

// rounded returns a copy of p with the digits that lie far below every tolerance
// taken off. They are a solver's noise, and do not compress.
func rounded(c *grid.Case, p grid.Point) grid.Point {
	q := blank(c, p.Copies)
	var from []*part
	layout(c, p).each(nil, func(_ []string, s *part) { from = append(from, s) })
	layout(c, q).each(nil, func(_ []string, to *part) {
		for t := range c.Steps() {
			if to.status != nil {
				*to.status(t) = *from[0].status(t)
			} else if !to.once {
				*to.number(t) = round(*from[0].number(t), to.size)
			}
		}
		from = from[1:]
	})
	return q
}

// round rounds v to at most 1e-8 of size or, if that is zero, to ten digits.
func round(v, size float64) float64 {
	text := strconv.FormatFloat(v, 'e', 9, 64)
	if size > 0 {
		text = strconv.FormatFloat(v, 'f', max(0, 8-int(math.Floor(math.Log10(size)))), 64)
	}
	v, _ = strconv.ParseFloat(text, 64)
	return v
}

// followsFromSetPoints reports whether a DSO's feeder keeps every rule with its
// state left to the power flow.
func followsFromSetPoints(c *grid.Case, p grid.Point, dso int) bool {
	p.Feeders = slices.Clone(p.Feeders)
	p.Feeders[dso] = slices.Clone(p.Feeders[dso])
	dropState(p.Feeders[dso])
	return len(physics.CheckDSO(c, p, dso).Violations) == 0
}

// drop removes the series under p that have the given need.
func (p *part) drop(n need) {
	p.parts = slices.DeleteFunc(p.parts, func(sub *part) bool {
		sub.drop(n)
		return sub.need == n
	})
}

func (p *part) empty() bool {
	return !p.isSeries() && !slices.ContainsFunc(p.parts, func(sub *part) bool { return !sub.empty() })
}

// write gives a unit, bus or branch one line.
func (p *part) write(b *bytes.Buffer, hours, depth int) {
	key, _ := json.Marshal(p.key) // which any string allows
	b.Write(append(key, ": "...))
	if p.isSeries() {
		p.writeValues(b, hours)
		return
	}
	start, between, end := "{", ", ", "}"
	if slices.ContainsFunc(p.parts, func(sub *part) bool { return !sub.isSeries() }) {
		line := "\n" + strings.Repeat(" ", depth)
		start, between, end = "{"+line+" ", ","+line+" ", line+"}"
	}
	for _, sub := range p.parts {
		if !sub.empty() {
			b.WriteString(start)
			sub.write(b, hours, depth+1)
			start = between
		}
	}
	b.WriteString(end)
}

func (p *part) writeValues(b *bytes.Buffer, hours int) {
	value := func(t int) string {
		switch {
		case p.number != nil && *p.number(t) != 0:
			return strconv.FormatFloat(*p.number(t), 'g', -1, 64)
		case p.status != nil && *p.status(t):
			return "1"
		}
		return "0"
	}
	if p.once {
		b.WriteString(value(0))
		return
	}
	start := "["
	for t := range hours {
		b.WriteString(start + value(t))
		start = ","
	}
	b.WriteString("]")
}
