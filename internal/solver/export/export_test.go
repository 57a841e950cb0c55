package export_test

import (
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/export"
)

var inf = math.Inf(1)

func term(j int, coef float64) solver.Term { return solver.Term{Var: j, Coef: coef} }

func expr(constant float64, terms ...solver.Term) solver.Expr {
	return solver.Expr{Const: constant, Terms: terms}
}

// sample has every kind of bound, row and cone.
func sample() (*solver.Program, []string) {
	p := &solver.Program{Offset: 7}
	on, a, v, f := p.AddVar(0, 1, 5), p.AddVar(-inf, inf, 0.1), p.AddVar(1.1, 1.1, 0), p.AddVar(-inf, -2, 0)
	p.Integer[on], p.Quad[f] = true, 4
	p.AddRow(3, 3, term(on, 1), term(a, 2))
	p.AddRow(-inf, inf, term(a, 1))
	p.AddRow(-9, 1, term(f, 1))
	p.AddRow(0, inf, term(a, 1), term(f, -1))
	p.Cones = []solver.Cone{
		{Rotated: true, Exprs: []solver.Expr{expr(0, term(a, 1)), expr(0, term(v, 4)), expr(0, term(f, 1))}},
		{Lazy: true, Exprs: []solver.Expr{expr(5), expr(1, term(f, 1), term(f, 1))}},
		{Exprs: []solver.Expr{expr(0, term(f, -3)), expr(0, term(on, 2))}},
	}
	return p, []string{"on", "a", "v", "f"}
}

type writer func(io.Writer, *solver.Program, []string) error

func text(t *testing.T, write writer, p *solver.Program, names []string) string {
	t.Helper()
	var b strings.Builder
	if err := write(&b, p, names); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// lines splits a file at line ends, and the expected text at semicolons too.
func lines(s string) (out []string) {
	for line := range strings.FieldsFuncSeq(s, func(r rune) bool { return r == '\n' || r == ';' }) {
		if line = strings.TrimSpace(line); line != "" {
			out = append(out, line)
		}
	}
	return out
}

func TestMPS(t *testing.T) {
	const want = `* If CPLEX calls this infeasible, try: set preprocessing aggregator 0
		NAME tdbench
		ROWS; N cost; E r1; L r3; G r4; G aux_q1; E aux_q2; G aux_q3; L q1; L q2; L q3
		COLUMNS
			MARKER 'MARKER' 'INTORG'; on cost 5; on r1 1; MARKER 'MARKER' 'INTEND'
			a cost 0.1; a r1 2; a r4 1; a aux_q1 1; v cost 0; f r3 1; f r4 -1; f aux_q2 2; f aux_q3 -3; q1_1 aux_q1 -1; q2_2 aux_q2 -1; q3_1 aux_q3 -1
		RHS; rhs cost -7; rhs r1 3; rhs r3 1; rhs aux_q2 -1; rhs q2 25
		RANGES; range r3 10
		BOUNDS
			LO bound on 0; UP bound on 1; FR bound a; FX bound v 1.1; MI bound f; UP bound f -2
			LO bound q1_1 0; PL bound q1_1; FR bound q2_2; LO bound q3_1 0; PL bound q3_1
		QUADOBJ; f f 4
		QCMATRIX q1; q1_1 v -2; v q1_1 -2; f f 1
		QCMATRIX q2; q2_2 q2_2 1
		QCMATRIX q3; q3_1 q3_1 -1; on on 4
		ENDATA`
	p, names := sample()
	if diff := cmp.Diff(lines(want), lines(text(t, export.MPS, p, names))); diff != "" {
		t.Error(diff)
	}
	if before, _ := sample(); !cmp.Equal(p, before) {
		t.Error("the program was changed")
	}
}

func TestCBF(t *testing.T) {
	const want = `VER; 2
		# variable 0: on; # variable 1: a; # variable 2: v; # variable 3: f
		OBJSENSE; MIN
		VAR; 5 1; F 5
		INT; 1; 0
		CON; 18 12; L+ 1; L- 1; L= 1; L- 1; L= 1; L+ 1; L- 1; L+ 1; QR 3; Q 2; Q 2; QR 3
		OBJACOORD; 3; 0 5; 1 0.1; 4 1
		OBJBCOORD; 7
		ACOORD; 18; 0 0 1; 1 0 1; 2 2 1; 3 3 1; 4 0 1; 4 1 2; 5 3 1; 6 3 1; 7 1 1; 7 3 -1
			8 1 0.5; 9 2 4; 10 3 1; 12 3 2; 13 3 -3; 14 0 2; 15 4 1; 17 3 2
		BCOORD; 9; 1 -1; 2 -1.1; 3 2; 4 -3; 5 9; 6 -1; 11 5; 12 1; 16 1`
	p, names := sample()
	if diff := cmp.Diff(lines(want), lines(text(t, export.CBF, p, names))); diff != "" {
		t.Error(diff)
	}
}

func TestMPSKeepsEmptyRangesEmpty(t *testing.T) {
	p := new(solver.Program)
	p.AddRow(2, 1, term(p.AddVar(4, 3, 0), 1))
	const want = `NAME tdbench; ROWS; N cost; G r1; L aux_r1; L aux_x1; COLUMNS; x1 r1 1; x1 aux_r1 1; x1 aux_x1 1
		RHS; rhs r1 2; rhs aux_r1 1; rhs aux_x1 3; BOUNDS; LO bound x1 4; PL bound x1; ENDATA`
	if diff := cmp.Diff(lines(want), lines(text(t, export.MPS, p, nil))); diff != "" {
		t.Error(diff)
	}
}

func TestNamesAreSafeAndDistinct(t *testing.T) {
	long := strings.Repeat("x", 300)
	wanted := []string{"a b", "a_b", "a_b_2", "", "x4", "1e5", "*c", "é", "line\nENDATA", "rhs", "'MARKER'", long, long}
	p := new(solver.Program)
	for range wanted {
		p.AddVar(1, 1, 0)
	}
	var got []string
	for _, m := range regexp.MustCompile(`(?m)^ FX bound ([A-Za-z]\w{0,80}) 1$`).FindAllStringSubmatch(text(t, export.MPS, p, wanted), -1) {
		got = append(got, m[1])
	}
	slices.Sort(got)
	if len(slices.Compact(slices.Clone(got))) != len(wanted) || slices.Contains(got, "rhs") {
		t.Errorf("the names are %q", got)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestErrors(t *testing.T) {
	for _, write := range []writer{export.MPS, export.CBF} {
		for want, spoil := range map[string]func(p *solver.Program){
			"variable 1 has cost NaN": func(p *solver.Program) { p.Cost[1] = math.NaN() },
			"row 2":                   func(p *solver.Program) { p.Rows[2].Terms[0].Var = 9 },
			"cone 1":                  func(p *solver.Program) { p.Cones[1].Exprs[0].Const = inf },
			"4 names for 5 variables": func(p *solver.Program) { p.AddVar(0, 1, 0) },
		} {
			p, names := sample()
			spoil(p)
			var b strings.Builder
			if err := write(&b, p, names); err == nil || !strings.Contains(err.Error(), want) || b.Len() > 0 {
				t.Errorf("wrote %d bytes with the error %v, want %q", b.Len(), err, want)
			}
		}
		p, names := sample()
		if err := write(fullDisk{}, p, names); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("the error on a full disk is %v", err)
		}
	}
}
