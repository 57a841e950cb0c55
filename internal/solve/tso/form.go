package tso

import (
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solver"
)

// form is a query's form in a program. Its row holds the links' pieces and, if it is penalised,
// pieces of its own.
type form struct {
	model.Form
	row         int
	left, right []int
}

// addForm adds a form, given the terms of each link's pieces.
func (p *program) addForm(f model.Form, links [][]solver.Term, pieces int) {
	added := form{Form: f}
	var sum solver.Expr
	for k, i := range f.Links {
		sum.Add(f.Coefs[k], solver.Expr{Terms: links[i]})
	}
	for k := 0; k < pieces && f.Cost.Penalised(); k++ {
		left, right := p.p.AddVar(0, 0, 0), p.p.AddVar(0, 0, 0)
		added.left, added.right = append(added.left, left), append(added.right, right)
		sum.Terms = append(sum.Terms, term(left, 1), term(right, -1))
	}
	added.row = p.p.AddRow(0, 0, sum.Terms...)
	p.forms = append(p.forms, added)
}

// poseForm writes a form into the program, once the links have their centres.
func (p *program) poseForm(f form) {
	row, lo, hi := &p.p.Rows[f.row], f.Min, f.Max
	if f.Cost.Penalised() {
		least, most := f.Range(p.sys.Links)
		centre, left, right := f.Cost.Split(least, most)
		p.p.Offset += f.Cost.At(centre)
		p.setSide(f.left, centre-least, left, f.Cost.Quad)
		p.setSide(f.right, most-centre, right, f.Cost.Quad)
		lo, hi = centre, centre
	}
	row.Lower, row.Upper = lo-f.At(p.centre), hi-f.At(p.centre)
}
