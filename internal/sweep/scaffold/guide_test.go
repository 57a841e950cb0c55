//go:build unix

package scaffold

import (
	"encoding/csv"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
)

var (
	codeBlock  = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$")
	fileName   = regexp.MustCompile(`^(?://|#) (\S+)\n`)
	methodName = regexp.MustCompile(`\b(adaptive|ours|mine)\b`)
	figure     = regexp.MustCompile("The figure is `([^`]+)`")
)

// follow does what a part of the guide says, starting in dir: it runs the shell
// blocks, and saves the others under the name in their first line. It returns
// the folder that it ends in.
func follow(t *testing.T, text, dir, bin string) string {
	t.Helper()
	for _, block := range codeBlock.FindAllStringSubmatch(text, -1) {
		lang, code := block[1], block[2]
		if lang != "sh" {
			name := fileName.FindStringSubmatch(code)
			if name == nil {
				t.Fatalf("this block names no file:\n%s", code)
			}
			put(t, filepath.Join(dir, name[1]), code)
			continue
		}
		out := run(t, dir, "env", "GOBIN="+bin, "PATH="+bin+":"+os.Getenv("PATH"), "sh", "-ec", code+"echo; pwd")
		lines := strings.Split(strings.TrimSpace(out), "\n")
		dir = lines[len(lines)-1]
	}
	return dir
}

func TestGuide(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles a copy of tdbench")
	}
	t.Parallel()
	page, err := os.ReadFile("../../../docs/adding-a-method.md")
	if err != nil {
		t.Fatal(err)
	}
	clone, bin := filepath.Join(t.TempDir(), "tdbench"), t.TempDir()
	copyCheckout(t, clone, "cases", "cmd", "experiments", "internal", "library", "methods", "plots", "python")
	// A reader may have followed the guide in this checkout, and taken its names.
	text := methodName.ReplaceAllString(string(page), "guide$1")
	sections := strings.Split(text, "\n## ")
	// The installation edits nothing, and the checkout's packages are compiled already.
	follow(t, sections[0], "../../..", bin)

	ways := 0
	for _, section := range sections[1:] {
		if !strings.HasPrefix(section, "In ") {
			continue
		}
		ways++
		title, _, _ := strings.Cut(section, "\n")
		t.Run(title, func(t *testing.T) {
			if _, err := exec.LookPath("python3"); err != nil && title == "In Python" {
				fixture.Missing(t, err)
			}
			dir := follow(t, section, clone, bin)
			checkComparison(t, filepath.Join(dir, figure.FindStringSubmatch(section)[1]))
		})
	}
	if ways != 3 {
		t.Errorf("followed %d ways of adding a method, want 3", ways)
	}
}

// checkComparison checks the figure, and that the runs behind it include two of
// the new method, after which the result folder is named.
func checkComparison(t *testing.T, figure string) {
	t.Helper()
	read := func(path string) *strings.Reader {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return strings.NewReader(string(content))
	}
	if _, err := png.Decode(read(figure)); err != nil {
		t.Error(err)
	}
	folder := filepath.Dir(figure)
	rows, err := csv.NewReader(read(filepath.Join(folder, "runs.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	method, status := slices.Index(rows[0], "method"), slices.Index(rows[0], "status")
	ours := 0
	for _, row := range rows[1:] {
		if row[method] == filepath.Base(folder) && (row[status] == "converged" || row[status] == "iteration_limit") {
			ours++
		}
	}
	if ours != 2 || len(rows) != 5 {
		t.Errorf("runs.csv has %q", rows)
	}
}
