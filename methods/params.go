package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tdbench/tdbench/internal/data/suggest"
)

// Param describes a parameter of a method.
type Param struct {
	Name string
	Help string

	// Default is a float64, int, bool or string, and gives the parameter's type.
	Default any

	Min, Max float64  // inclusive range of a number
	Choices  []string // the values of a string; nil if it is any text
}

// Params is how a method's constructor declares its parameters. Each call
// declares one and returns the user's value for it, or else the default.
type Params struct {
	given    map[string]any
	declared []Param
	resolved map[string]any
	errs     []error
}

// Float declares a real parameter between lo and hi inclusive.
func (p *Params) Float(name string, def, lo, hi float64, help string) float64 {
	return declare(p, Param{Name: name, Help: help, Default: def, Min: lo, Max: hi}, func(s string) (float64, error) {
		return number(s, lo, hi)
	})
}

// Int declares a whole parameter between lo and hi inclusive.
func (p *Params) Int(name string, def, lo, hi int, help string) int {
	param := Param{Name: name, Help: help, Default: def, Min: float64(lo), Max: float64(hi)}
	return declare(p, param, func(s string) (int, error) {
		v, err := number(s, param.Min, param.Max)
		if err == nil && (v != math.Trunc(v) || math.Abs(v) > 1<<53) {
			err = fmt.Errorf("%s is not a whole number of usable size", s)
		}
		return int(v), err
	})
}

// Bool declares a switch.
func (p *Params) Bool(name string, def bool, help string) bool {
	return declare(p, Param{Name: name, Help: help, Default: def}, func(s string) (bool, error) {
		v, err := strconv.ParseBool(s)
		if err != nil {
			return false, fmt.Errorf("%q is neither true nor false", s)
		}
		return v, nil
	})
}

// Choice declares a parameter that takes one of a few names.
func (p *Params) Choice(name, def string, choices []string, help string) string {
	return declare(p, Param{Name: name, Help: help, Default: def, Choices: choices}, func(s string) (string, error) {
		if !slices.Contains(choices, s) {
			return "", suggest.Unknown("value", s, choices)
		}
		return s, nil
	})
}

// declare reads values through their text, so that one from YAML and one from
// the command line are treated alike, and a default is checked like any other.
func declare[T any](p *Params, param Param, parse func(string) (T, error)) T {
	raw, ok := p.given[param.Name]
	if !ok {
		raw = param.Default
	}
	v, err := parse(fmt.Sprint(raw))
	if _, twice := p.resolved[param.Name]; twice {
		err = errors.New("declared twice")
	}
	if err != nil {
		p.errs = append(p.errs, fmt.Errorf("parameter %s: %w", param.Name, err))
		v, _ = param.Default.(T)
	}
	p.declared = append(p.declared, param)
	p.resolved[param.Name] = v
	return v
}

func number(s string, lo, hi float64) (float64, error) {
	v, err := strconv.ParseFloat(s, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a finite number", s)
	}
	if v < lo || v > hi {
		return 0, fmt.Errorf("%s is outside the range %g to %g", s, lo, hi)
	}
	return v, nil
}
