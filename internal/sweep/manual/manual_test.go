package manual

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestStalePagesAreRewritten(t *testing.T) {
	files := fstest.MapFS{
		"README.md":         {Data: []byte("Before.\n<!-- begin ablation -->\nold\n<!-- end -->\nAfter.\n")},
		"library/README.md": {},
		"results/ablation/ablation.md": {Data: []byte(`| Variant | rule | surrogate | c | exact\_every | Reached target | Worst gap | Rounds |
| :-- | :-- |
| paper | a | b | 0.0001 | 5 | 7/7 | 1e-6 | 12 |
| paper | a | b | 0 | 5 | 7/7 | 1e-6 | 99 |
`)},
	}
	s := Source{Files: files}
	if stale, err := s.Stale(false); err != nil || len(stale) > 0 {
		t.Errorf("a local result makes %v stale: %v", stale, err)
	}
	stale, err := s.Stale(true)
	if got := stale["README.md"]; err != nil || !strings.HasSuffix(got, "|---|\n| a | b | 5 | 7/7 | 1e-6 | 12 |\n\n<!-- end -->\nAfter.\n") {
		t.Fatalf("got %q, %v", got, err)
	}
	files["README.md"].Data = []byte(stale["README.md"])
	if stale, err := s.Stale(true); err != nil || len(stale) > 0 {
		t.Errorf("a current page is stale: %v, %v", stale, err)
	}
}

func TestFieldsAndMeaningsMustMatch(t *testing.T) {
	_, err := described("it", []string{"kept", "added"}, []meaning{{"kept dropped", ""}})
	if err == nil || !strings.Contains(err.Error(), "has the field added") || !strings.Contains(err.Error(), "has no field dropped") {
		t.Errorf("got %v", err)
	}
}
