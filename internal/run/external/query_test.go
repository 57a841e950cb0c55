package external

import (
	"context"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/methods"
)

func TestMatricesRowsAndCutsAreRead(t *testing.T) {
	want := methods.Query{
		QuadMatrix: [][][]float64{{{2, 1}, {1, 2}}, nil}, Upper: []float64{1, 2, unbounded}, Sensitivity: true,
		Rows: []methods.Row{{Links: []int{0, 1}, Coefs: []float64{1, -1}, Min: math.Inf(-1), Max: 0}},
	}
	for _, name := range []string{"quad", "quad_matrix"} {
		line := `{"call":"solve_dsos","` + name + `":[ [[2,1],[1,2]],null],"upper":[1,2,null],"sensitivity":true,"rows":{"links":[0,1],"coefs":[1,-1],"max":0}}`
		var got methods.Query
		fixture.Must((&session{links: 3}).solve(t.Context(), fixture.Must(parseRequest([]byte(line))), func(_ context.Context, q methods.Query) (methods.Answer, error) {
			got = q
			return methods.Answer{}, nil
		}))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	}
	r := fixture.Must(parseRequest([]byte(`{"call":"solve_master","own_cuts":[{"id":7,"block":1,"intercept":2,"slope":-3}]}`)))
	if diff := cmp.Diff([]methods.Cut{{Block: 1, Intercept: 2, Slope: []float64{-3}}}, r.cuts("own_cuts")); diff != "" || r.check() != nil {
		t.Error(diff, r.check())
	}
}
