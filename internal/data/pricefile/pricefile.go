// Package pricefile reads and writes files of link prices, from which a method can
// start and a lower bound can be proven.
package pricefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// Format is the version of the files that this release writes, and the newest that
// it reads.
const Format = 1

// largest is beyond any sensible price, and is what the harness accepts.
const largest = 1e9

// File is a price for each link, or for each link that needs one.
type File struct {
	Format   int    `json:"format"`
	Instance string `json:"instance,omitempty"`
	Draw     int    `json:"draw,omitempty"`
	Note     string `json:"note,omitempty"` // how the prices were found

	Prices []float64 `json:"prices"`
}

// Read reads a File, the output of `tdbench solve --json`, a JSON list, or a
// number on each line.
func Read(path string) (File, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return File{}, err
	}
	return Parse(path, text)
}

// Parse is Read for a file whose text has been read.
func Parse(path, text string) (f File, err error) {
	if trimmed := strings.TrimSpace(text); strings.HasPrefix(trimmed, "{") || strings.HasPrefix(trimmed, "[") {
		f, err = fromJSON(text)
	} else {
		f.Prices, err = fromLines(text)
	}
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", path, err)
	}
	if len(f.Prices) == 0 {
		return File{}, fmt.Errorf(`%s: there are no prices; give a number on each line, or JSON with "prices" or "best_prices"`, path)
	}
	for i, price := range f.Prices {
		if !(math.Abs(price) <= largest) {
			return File{}, fmt.Errorf("%s: price %d is not a number from %g to %g", path, i+1, -largest, largest)
		}
	}
	return f, nil
}

// Holds reports whether a text is meant to be a file of prices, be it sound or not. If
// prices are expected, that is any text but a JSON object without them.
func Holds(text string, expected bool) bool {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "{") {
		var keys struct {
			Prices json.RawMessage `json:"prices"`
			Best   json.RawMessage `json:"best_prices"`
		}
		return json.Unmarshal([]byte(text), &keys) == nil && len(keys.Prices)+len(keys.Best) > 0
	}
	return expected || numberFirst.MatchString(text)
}

// numberFirst matches a text that starts with a number, but for comments and a heading.
var numberFirst = regexp.MustCompile(`^(?i)(#.*\n|"?price"?|[\s\["])*[-+.\d]`)

func fromJSON(text string) (File, error) {
	// Pointers tell a null, which would otherwise be read as zero.
	var doc struct {
		File
		Prices []*float64 `json:"prices"`
		Best   []*float64 `json:"best_prices"`
	}
	var into any = &doc
	if strings.HasPrefix(strings.TrimSpace(text), "[") {
		into = &doc.Prices
	}
	line := func(offset int64) int { return 1 + strings.Count(text[:min(int(offset), len(text))], "\n") }
	err := json.Unmarshal([]byte(text), into)
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return File{}, fmt.Errorf("line %d: this is not valid JSON: %w", line(e.Offset), err)
	} else if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return File{}, fmt.Errorf("line %d: a JSON %s is out of place here; the prices are one list of numbers", line(e.Offset), e.Value)
	} else if err != nil {
		return File{}, err
	}
	if doc.Format > Format {
		return File{}, fmt.Errorf("the format is %d, and this tdbench reads format %d", doc.Format, Format)
	}
	if doc.Prices == nil {
		doc.Prices = doc.Best
	}
	for i, price := range doc.Prices {
		if price == nil {
			return File{}, fmt.Errorf("price %d is null", i+1)
		}
		doc.File.Prices = append(doc.File.Prices, *price)
	}
	return doc.File, nil
}

func fromLines(text string) ([]float64, error) {
	var prices []float64
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		// A spreadsheet may leave separators after the cell, and a typeset minus.
		line = strings.Trim(strings.TrimRight(strings.TrimSpace(line), ",;"), `"`)
		line = strings.Replace(line, "−", "-", 1)
		if line == "" || prices == nil && strings.EqualFold(line, "price") {
			continue
		}
		price, err := strconv.ParseFloat(line, 64)
		if err != nil {
			return nil, fmt.Errorf("line %d: %.40q is not one number with a decimal point", i+1, line)
		}
		prices = append(prices, price)
	}
	return prices, nil
}

// Write writes f in the current format.
func Write(path string, f File) error {
	f.Format = Format
	text, err := json.Marshal(f)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, append(text, '\n'))
}

// OnLinks returns a price for each of so many links, of which those listed need one.
func (f File) OnLinks(links int, priced []int) ([]float64, error) {
	switch len(f.Prices) {
	case links:
		return f.Prices, nil
	case len(priced):
		prices := make([]float64, links)
		for n, i := range priced {
			prices[i] = f.Prices[n]
		}
		return prices, nil
	}
	return nil, fmt.Errorf("there are %d prices, but the case has %d links, of which %d need a price", len(f.Prices), links, len(priced))
}
