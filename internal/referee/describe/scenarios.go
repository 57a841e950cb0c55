package describe

import (
	"reflect"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
)

// ByScenario takes an outcome whose point has series by step. It gives each scenario its
// own part of them, and leaves the point their expected values by hour.
func ByScenario(c *grid.Case, out *result.Outcome) {
	hours := c.Periods()
	for s := range out.Scenarios {
		own := mapSeries(*out.Point, func(v []float64) []float64 { return v[s*hours : (s+1)*hours] }, hours)
		sc := &out.Scenarios[s]
		sc.Dispatch, sc.Exchanges, sc.LMPs, sc.Reserve = own.Dispatch, own.Exchanges, own.LMPs, own.Reserve
	}
	if out.Scenarios != nil {
		*out.Point = mapSeries(*out.Point, c.Expected, hours)
	}
}

// mapSeries returns a copy of a point with each series of numbers replaced. On/off
// decisions are the same in all scenarios, so those of the first stay. It finds the
// series by their type, so that none is missed when results gain one.
func mapSeries(p result.Point, replace func([]float64) []float64, hours int) result.Point {
	var visit func(v reflect.Value)
	visit = func(v reflect.Value) {
		switch series := v.Addr().Interface().(type) {
		case *[]float64:
			if *series != nil {
				*series = replace(*series)
			}
			return
		case *[]bool:
			*series = (*series)[:min(hours, len(*series))]
			return
		}
		switch {
		case v.Kind() == reflect.Struct:
			for _, field := range v.Fields() {
				visit(field)
			}
		case v.Kind() == reflect.Slice && !v.IsNil():
			v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
			for i := range v.Len() {
				visit(v.Index(i))
			}
		case v.Kind() == reflect.Pointer && !v.IsNil():
			copied := reflect.New(v.Type().Elem())
			copied.Elem().Set(v.Elem())
			v.Set(copied)
			visit(copied.Elem())
		}
	}
	visit(reflect.ValueOf(&p).Elem())
	return p
}
