package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tdbench/tdbench/methods"
)

// Form is a weighted sum of priced links that a query bounds or penalises beyond their LinkCosts.
// A query's rows, bounds and matrices all come down to these.
type Form struct {
	methods.Row
	Cost LinkCost // of the sum; it has no price
}

// At returns the sum at the links' values.
func (f Form) At(values []float64) (sum float64) {
	for k, i := range f.Links {
		sum += f.Coefs[k] * values[i]
	}
	return sum
}

// Range returns the least and the most that the links' own ranges let the sum be.
func (f Form) Range(links []methods.Link) (lo, hi float64) {
	for k, i := range f.Links {
		a, b := f.Coefs[k]*links[i].Min, f.Coefs[k]*links[i].Max
		lo, hi = lo+min(a, b), hi+max(a, b)
	}
	return lo, hi
}

// A matrix's asymmetry and its negative eigenvalues are rounding up to this share of its size.
const matrixRounding = 1e-8

// Forms returns those of a query whose vectors are of the right length, or what is wrong with it.
func (s *System) Forms(q methods.Query) ([]Form, error) {
	var forms []Form
	for n, row := range q.Rows {
		if err := s.checkRow(row); err != nil {
			return nil, fmt.Errorf("rows[%d] %w", n, err)
		}
		forms = append(forms, Form{Row: row})
	}
	for _, i := range s.Priced {
		row := methods.Row{Links: []int{i}, Coefs: []float64{1}, Min: math.Inf(-1), Max: math.Inf(1)}
		if q.Lower != nil {
			row.Min = q.Lower[i]
		}
		if q.Upper != nil {
			row.Max = q.Upper[i]
		}
		if row.Min > row.Max {
			return nil, fmt.Errorf("lower[%d] is %g, above upper[%d], which is %g", i, row.Min, i, row.Max)
		}
		if row.Min > s.Links[i].Min || row.Max < s.Links[i].Max {
			forms = append(forms, Form{Row: row})
		}
	}
	if q.QuadMatrix != nil && len(q.QuadMatrix) != len(s.Blocks) {
		return nil, fmt.Errorf("quad has %d matrices, but there are %d blocks", len(q.QuadMatrix), len(s.Blocks))
	}
	for b, matrix := range q.QuadMatrix {
		squares, err := s.squares(s.Blocks[b], matrix, q.Target)
		if err != nil {
			return nil, fmt.Errorf("the matrix of block %d %w", b, err)
		}
		forms = append(forms, squares...)
	}
	return forms, nil
}

func (s *System) checkRow(row methods.Row) error {
	if len(row.Links) == 0 || len(row.Links) != len(row.Coefs) {
		return fmt.Errorf("has %d links and %d coefficients; it needs at least one of each, and as many", len(row.Links), len(row.Coefs))
	}
	if !(row.Min <= row.Max) || math.IsInf(row.Min, 1) || math.IsInf(row.Max, -1) {
		return fmt.Errorf("has the empty range from %g to %g", row.Min, row.Max)
	}
	for k, i := range row.Links {
		if i < 0 || i >= len(s.Links) || !s.Links[i].Priced {
			return fmt.Errorf("names link %d, which is no priced link", i)
		}
		if !isFinite(row.Coefs[k]) {
			return fmt.Errorf("has the coefficient %g", row.Coefs[k])
		}
	}
	return nil
}

// squares writes a block's penalty as a sum of squares, one for each eigenvector.
func (s *System) squares(b Block, matrix [][]float64, target []float64) (forms []Form, err error) {
	if len(matrix) == 0 {
		return nil, nil
	}
	if n := b.To - b.From; len(matrix) != n || slices.ContainsFunc(matrix, func(row []float64) bool { return len(row) != n }) {
		return nil, fmt.Errorf("must have %d rows and columns, as the block has links", n)
	}
	priced := methods.PricedLinks(s.Links[b.From:b.To])
	sym, links, size, skew := mat.NewSymDense(len(priced), nil), make([]int, len(priced)), 0.0, 0.0
	for m, i := range priced {
		links[m] = b.From + i
		for n, k := range priced {
			sym.SetSym(m, n, matrix[i][k])
			size, skew = max(size, math.Abs(matrix[i][k])), max(skew, math.Abs(matrix[i][k]-matrix[k][i]))
		}
	}
	var eigen mat.EigenSym
	if !isFinite(size) || skew > matrixRounding*size || !eigen.Factorize(sym, true) {
		return nil, errors.New("is not symmetric and finite")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if value < -matrixRounding*size {
			return nil, fmt.Errorf("is not positive semidefinite: it has the eigenvalue %g", value)
		}
		if value <= 0 {
			continue
		}
		f := Form{Row: methods.Row{Links: links, Coefs: mat.Col(nil, k, &vectors), Min: math.Inf(-1), Max: math.Inf(1)}, Cost: LinkCost{Quad: value}}
		if target != nil {
			f.Cost.Target = f.At(target)
		}
		forms = append(forms, f)
	}
	return forms, nil
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
