package joint

import (
	"math"

	"github.com/tdbench/tdbench/internal/solver"
)

// addBand confines the exchanges to the system's Band, if it has one.
func (j *Problem) addBand() {
	band, p := j.sys.Band, j.Program
	if band == nil {
		return
	}
	for _, e := range j.sys.Exchanges() {
		price := band.Price * j.sys.Links[e[0]].Weight
		terms := []solver.Term{{Var: p.AddVar(0, math.Inf(1), price), Coef: 1}, {Var: p.AddVar(0, math.Inf(1), price), Coef: -1}}
		for _, i := range e {
			terms = append(terms, j.Links[i])
		}
		p.AddRow(e.Sum(band.Lower), e.Sum(band.Upper), terms...)
	}
}
