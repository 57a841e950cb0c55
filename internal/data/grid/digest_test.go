package grid_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

func TestDigest(t *testing.T) {
	build := func(edit func(*grid.Case, *grid.Feeder)) string {
		f := &grid.Feeder{BaseMVA: 2, DG: []grid.DG{{ID: "DG1", Price: 0.3}}, Circuit: &grid.Circuit{Script: grid.Script{Commands: []grid.Command{{Text: "new circuit.a"}}}}}
		c := &grid.Case{Transmission: &grid.Transmission{Buses: []grid.Bus{{ID: 1}}}, DSOs: []grid.DSO{{Feeder: f}}, Load: []float64{1}}
		edit(c, f)
		return c.Digest()
	}
	plain := build(func(*grid.Case, *grid.Feeder) {})
	for name, edit := range map[string]func(*grid.Case, *grid.Feeder){
		"the last bits":  func(_ *grid.Case, f *grid.Feeder) { f.DG[0].Price = math.Nextafter(0.3, 1) },
		"a remainder":    func(c *grid.Case, _ *grid.Feeder) { c.Transmission.Buses[0].LoadMW = -1e-14 },
		"a name":         func(c *grid.Case, f *grid.Feeder) { c.Name, f.Circuit.Script.Commands[0].Place = "other", "a.dss:1" },
		"an empty list":  func(_ *grid.Case, f *grid.Feeder) { f.PV = []grid.PV{} },
		"a fitted model": func(_ *grid.Case, f *grid.Feeder) { f.BaseMVA, f.Circuit.Hours = 3, []grid.CircuitHour{{ImportMW: 1}} },
	} {
		if build(edit) != plain {
			t.Errorf("%s changes the digest", name)
		}
	}
	for name, edit := range map[string]func(*grid.Case, *grid.Feeder){
		"a price":   func(_ *grid.Case, f *grid.Feeder) { f.DG[0].Price = 0.3000001 },
		"a rule":    func(_ *grid.Case, f *grid.Feeder) { f.DG[0].Commitment = &grid.Commitment{} },
		"an hour":   func(c *grid.Case, _ *grid.Feeder) { c.Load = append(c.Load, 0) },
		"a switch":  func(c *grid.Case, _ *grid.Feeder) { c.AllOn = true },
		"a command": func(_ *grid.Case, f *grid.Feeder) { f.Circuit.Script.Commands[0].Text += "b" },
	} {
		if build(edit) == plain {
			t.Errorf("%s leaves the digest as it is", name)
		}
	}
}

// A field that is added to the data must be added to the digest, or listed here.
func TestDigestCoversEveryField(t *testing.T) {
	left := map[string]bool{"Name": true, "Warnings": true, "CutMW": true, "Circuit": true, "Trials": true, "Baseline": true, "BaseV": true, "NominalV": true}
	var c grid.Case
	var visit func(v reflect.Value, path string)
	visit = func(v reflect.Value, path string) {
		before := c.Digest()
		switch v.Kind() {
		case reflect.Struct:
			for field, value := range v.Fields() {
				if !left[field.Name] {
					visit(value, path+"."+field.Name)
				}
			}
		case reflect.Pointer:
			v.Set(reflect.New(v.Type().Elem()))
			visit(v.Elem(), path)
		case reflect.Slice:
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			visit(v.Index(0), path)
		case reflect.Bool:
			v.SetBool(true)
		case reflect.String:
			v.SetString("a")
		default:
			v.Set(reflect.ValueOf(1).Convert(v.Type()))
		}
		if c.Digest() == before {
			t.Errorf("%s is not in the digest", path)
		}
	}
	visit(reflect.ValueOf(&c).Elem(), "Case")
}
