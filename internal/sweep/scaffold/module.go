package scaffold

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

const modulePath = "github.com/tdbench/tdbench"

var (
	moduleLine = regexp.MustCompile(`(?m)^\s*module\s+"?([^\s"]+).*$`)
	plainWord  = regexp.MustCompile(`^[\w./:=@+-]+$`)
)

// module is a Go module on disk. The zero value stands for none.
type module struct {
	dir, path string
	goMod     []byte
}

// enclosingModule returns the module that the absolute path dir belongs to.
func enclosingModule(dir string) module {
	for {
		if goMod, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			m := module{dir: dir, goMod: goMod}
			if match := moduleLine.FindSubmatch(goMod); match != nil {
				m.path = string(match[1])
			}
			return m
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return module{}
		}
		dir = parent
	}
}

// findClone looks for tdbench's source: where the user says it is, where this
// binary was compiled, around the binary, and beside dir.
func findClone(dir string) module {
	_, compiled, _, _ := runtime.Caller(0)
	binary, _ := os.Executable()
	named := os.Getenv("TDBENCH_SOURCE")
	if named != "" {
		named, _ = filepath.Abs(named)
	}
	for _, path := range []string{named, compiled, binary, filepath.Join(dir, "tdbench"), filepath.Join(dir, "..", "tdbench")} {
		// A build with -trimpath has a relative path in the place of the real one.
		if !filepath.IsAbs(path) {
			continue
		}
		if m := enclosingModule(filepath.Clean(path)); m.path == modulePath {
			return m
		}
	}
	return module{}
}

// require makes the user's module, or a new one if there is none, depend on
// the clone. It returns the steps that are left to the user.
func (s *start) require(mod, clone module) (advice []string) {
	if bytes.Contains(mod.goMod, []byte(modulePath+" ")) {
		return nil
	}
	if mod.dir == "" && clone.dir != "" {
		// The clone's requirements and checksums are all that the new module
		// needs, so it builds at once and offline.
		goMod := moduleLine.ReplaceAllLiteral(clone.goMod, []byte("module mybench"))
		goMod = fmt.Appendf(goMod, "\nrequire %[1]s v0.0.0\n\n// tdbench is not published, so this module uses a clone of it.\nreplace %[1]s => %[2]q\n",
			modulePath, filepath.ToSlash(clone.dir))
		s.files = append(s.files, file{"go.mod", goMod})
		goSum, err := os.ReadFile(filepath.Join(clone.dir, "go.sum"))
		if err != nil {
			return []string{"Fetch the dependencies:\n  go mod tidy"}
		}
		s.files = append(s.files, file{"go.sum", goSum})
		return nil
	}

	steps, where := "Point your module at the clone of tdbench:\n", clone.dir
	if clone.dir == "" {
		steps, where = "No clone of tdbench was found, and the module is not published. Clone it, and put its path for /path/to/tdbench:\n", "/path/to/tdbench"
	}
	if mod.dir == "" {
		steps += "  go mod init mybench\n"
	}
	return []string{steps + fmt.Sprintf("  go mod edit -require=%s@v0.0.0 %s\n  go mod tidy", modulePath, shellQuote("-replace="+modulePath+"="+where))}
}

func shellQuote(word string) string {
	switch {
	case plainWord.MatchString(word):
		return word
	case runtime.GOOS == "windows":
		return `"` + word + `"`
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
