package methods

import (
	"fmt"
	"math"
	"strconv"

	"github.com/tdbench/tdbench/internal/data/pricefile"
)

// Start says where a method's prices start: at one of the constants, at a number
// that is the price of energy on every balance link, or at the prices in the file
// that it names.
type Start string

// The starts that have a name.
const (
	StartAuto  Start = "auto" // what the run offers, or else the method's own choice
	StartZero  Start = "zero"
	StartScale Start = "scale" // each link's typical price
)

// Starter is a Problem whose run may offer first prices. A leaderboard offers the
// same to every method.
type Starter interface {
	// StartPrices returns a price for each link, or nil if none are offered.
	StartPrices() []float64
}

// Start declares the parameter "start", whose default is StartAuto.
func (p *Params) Start() Start {
	param := Param{Name: "start", Default: string(StartAuto), Help: "the first prices: zero, scale, a number, a file of prices, or auto for those that the run offers"}
	return Start(declare(p, param, func(s string) (string, error) { return s, Start(s).Check() }))
}

// File reports whether s is the path of a file.
func (s Start) File() bool {
	_, err := strconv.ParseFloat(string(s), 64)
	return err != nil && s != "" && s != StartAuto && s != StartZero && s != StartScale
}

// Check returns an error unless s is a name, a sensible number or a file of prices.
func (s Start) Check() error {
	if s.File() {
		if _, err := pricefile.Read(string(s)); err != nil {
			return fmt.Errorf("it is not zero, scale or a number, so it must be a file of prices: %w", err)
		}
	} else if price, err := strconv.ParseFloat(string(s), 64); err == nil && !(math.Abs(price) <= 1e6) {
		return fmt.Errorf("%s is outside the range -1e+06 to 1e+06", s)
	}
	return nil
}

// Prices returns the first price of each of p's links. If s is StartAuto or empty,
// they are those that p offers, or else those of otherwise.
func (s Start) Prices(p Problem, otherwise Start) ([]float64, error) {
	if s == "" || s == StartAuto {
		if starter, ok := As[Starter](p); ok {
			if offered := starter.StartPrices(); offered != nil {
				return offered, nil
			}
		}
		s = otherwise
	}
	scales := scalesOf(p)
	if s == StartScale {
		return scales.flat(scales.price), nil
	} else if price, err := strconv.ParseFloat(string(s), 64); err == nil {
		return scales.flat(price), nil
	} else if !s.File() {
		return scales.vector(), nil
	}
	f, err := pricefile.Read(string(s))
	if err != nil {
		return nil, err
	}
	prices, err := f.OnLinks(len(scales.all), scales.priced)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	return prices, nil
}
