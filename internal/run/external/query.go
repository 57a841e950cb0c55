package external

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"regexp"

	"github.com/tdbench/tdbench/methods"
)

// nested matches an array of arrays.
var nested = regexp.MustCompile(`^\[(\s*null\s*,)*\s*\[`)

// solve serves a query to either side.
func (s *session) solve(ctx context.Context, r *request, operator func(context.Context, methods.Query) (methods.Answer, error)) (object, error) {
	q := methods.Query{
		Prices:      r.vector("prices", s.links),
		Target:      r.vector("target", s.links),
		Abs:         r.vector("abs", s.links),
		Lower:       r.bounds("lower", s.links, -unbounded),
		Upper:       r.bounds("upper", s.links, unbounded),
		Rows:        r.rows("rows"),
		Sensitivity: r.flag("sensitivity"),
		Fixed:       r.flag("fixed"),
		Improve:     r.flag("improve"),
		Incumbent:   r.flag("incumbent"),
		Gap:         r.scalar("gap"),
		Only:        r.indices("only"),
		Cuts:        r.flag("cuts"),
		Marginal:    r.flag("marginal"),
		Wait:        r.scalar("wait"),
	}
	q.QuadMatrix = r.matrices("quad_matrix")
	if nested.Match(r.fields["quad"]) && q.QuadMatrix == nil {
		q.QuadMatrix = r.matrices("quad")
	} else {
		q.Quad = r.vector("quad", s.links)
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	a, err := operator(ctx, q)
	if err != nil {
		return nil, err
	}
	cuts := []object{}
	for _, c := range a.Cuts {
		cuts = append(cuts, object{
			"id": c.ID, "block": c.Block, "feasibility": c.Feasibility,
			"intercept": c.Intercept, "slope": list(c.Slope),
		})
	}
	costs := make([]any, len(a.Costs))
	for i, c := range a.Costs {
		costs[i] = finite(c)
	}
	for b := range a.Sensitivity {
		a.Sensitivity[b] = list(a.Sensitivity[b])
	}
	return object{
		"exact": list(a.Exact), "sensitivity": list(a.Sensitivity),
		"values": list(a.Values), "cost": finite(a.Cost), "bound": finite(a.Bound),
		"costs": costs, "infeasible": a.Infeasible, "cuts": cuts, "prices": list(a.Prices), "ages": list(a.Ages),
	}, nil
}

// unbounded is the largest number that a query may hold, and far beyond any link's range.
const unbounded = 1e9

// bounds reads a vector in which null stands for no bound.
func (r *request) bounds(name string, links int, none float64) []float64 {
	if raw := r.fields[name]; raw != nil {
		r.fields[name] = bytes.ReplaceAll(raw, []byte("null"), fmt.Append(nil, none))
	}
	return r.vector(name, links)
}

// matrices reads an array of matrices, of which an empty or null one is nil.
func (r *request) matrices(name string) (all [][][]float64) {
	if raw := r.field(name); raw != nil {
		for b, matrix := range itemsOf(raw) {
			if string(matrix) == "null" {
				matrix = nil
			}
			all = append(all, r.listsIn(fmt.Sprintf("%s[%d]", name, b), matrix))
		}
	}
	return all
}

// objects has read take the fields of each object in an array. A bare object is an array of one.
func (r *request) objects(name string, read func(*request)) {
	raw := r.field(name)
	if raw == nil {
		return
	}
	for i, text := range itemsOf(raw) {
		item := &request{}
		if json.Unmarshal(text, &item.fields) != nil || item.fields == nil {
			r.failf("%s[%d] is %q and must be an object", name, i, clip(text))
			return
		}
		read(item)
		if err := item.check(); err != nil {
			r.failf("%s[%d]: %w", name, i, err)
		}
	}
}

// rows reads constraints, in which a side that is left out, or null, is infinite.
func (r *request) rows(name string) (rows []methods.Row) {
	r.objects(name, func(item *request) {
		side := func(name string, sign int) float64 {
			if raw := item.field(name); raw == nil || string(raw) == "null" {
				return math.Inf(sign)
			}
			return item.scalar(name)
		}
		rows = append(rows, methods.Row{Links: item.indices("links"), Coefs: item.numbers("coefs"), Min: side("min", -1), Max: side("max", 1)})
	})
	return rows
}

// cuts reads cuts in the form in which a reply has them.
func (r *request) cuts(name string) (cuts []methods.Cut) {
	r.objects(name, func(item *request) {
		item.field("id") // which a cut that was copied from a reply has
		block := item.indices("block")
		if len(block) != 1 {
			item.failf("block must be one whole number")
			return
		}
		cuts = append(cuts, methods.Cut{Block: block[0], Feasibility: item.flag("feasibility"), Intercept: item.scalar("intercept"), Slope: item.numbers("slope")})
	})
	return cuts
}
