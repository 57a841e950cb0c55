package pricefile_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/pricefile"
)

func read(t *testing.T, text string) (pricefile.File, error) {
	path := filepath.Join(t.TempDir(), "prices.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return pricefile.Read(path)
}

func TestForms(t *testing.T) {
	for _, text := range []string{
		"12.5\n-3\n", "\ufeffprice\r\n1.25e1 # bus 4\r\n\r\n\"-3\"\r\n", "price,\n12.5,\n−3,\n", " [12.5, -3]",
		`{"format": 1, "prices": [12.5, -3]}`, `{"status": "converged", "best_prices": [12.5, -3]}`,
	} {
		if f, err := read(t, text); err != nil || !slices.Equal(f.Prices, []float64{12.5, -3}) {
			t.Errorf("%q gives %v, %v", text, f.Prices, err)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "no prices",
		"1\n2,5\n":                     `line 2: "2,5"`,
		"1\nNaN\n":                     "price 2",
		"[1, null]":                    "price 2 is null",
		"[1,\n[2]]":                    "line 2",
		"{\n\n\"prices\": [1,]}":       "line 3",
		`{"format": 2, "prices": [1]}`: "format is 2",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "prices.txt") {
			t.Errorf("%q gives %v, want %s", text, err, want)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	path, want := filepath.Join(t.TempDir(), "p.json"), []float64{1.0 / 3, 0}
	if err := pricefile.Write(path, pricefile.File{Instance: "a", Draw: 2, Prices: want}); err != nil {
		t.Fatal(err)
	}
	if f, err := pricefile.Read(path); err != nil || f.Format != 1 || f.Instance != "a" || f.Draw != 2 || !slices.Equal(f.Prices, want) {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestHolds(t *testing.T) {
	for text, want := range map[string][2]bool{ // whether it does if prices are not expected, and if they are
		"# $/MWh\nprice\n-3\n":              {true, true},
		`{"best_prices": [null]}`:           {true, true},
		"My prices\n14\n":                   {false, true},
		`{"case": {"dg": {"prices": [9]}}}`: {false, false},
	} {
		if got := [2]bool{pricefile.Holds(text, false), pricefile.Holds(text, true)}; got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}
