package cli

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/tdbench/tdbench/internal/sweep/manual"
)

var update = flag.Bool("update", false, "rewrite the generated parts of the manual")

func TestManualIsCurrent(t *testing.T) {
	const root = "../.."
	stale, err := manual.Source{Files: os.DirFS(root), Commands: rootCommand(), Solved: solved{}}.Stale(*update)
	if err != nil {
		t.Fatal(err)
	}
	for page, text := range stale {
		if !*update {
			t.Errorf("%s is out of date; run make manual", page)
		} else if err := os.WriteFile(filepath.Join(root, page), []byte(text), 0o666); err != nil {
			t.Error(err)
		}
	}
}
