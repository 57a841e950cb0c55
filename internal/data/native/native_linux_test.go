package native

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

var cbrt func(float64) float64

// trial describes a library for which the C library's libm stands in.
func trial(t *testing.T, sha256 string) *Library {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Setenv(SiteVariable, "")
	return &Library{
		Name: "Trial", Variable: "TDBENCH_TRIAL", Setup: "setup", System: []string{"libtrial.so"}, Version: "1", Package: "box", PackageVersion: "7",
		Licences:  map[string]string{"LICENSE-trial.txt": "trial/COPYING", "LICENSE-other.txt": "other/COPYING"},
		Wheels:    map[string]Wheel{platform: {"any", sha256, []string{"box/libtrial.so"}}},
		Functions: map[string]any{"cbrt": &cbrt},
	}
}

func systemLibrary(t *testing.T) []byte {
	t.Helper()
	paths, _ := filepath.Glob("/usr/lib/*-linux-gnu/libm.so.6")
	data, err := os.ReadFile(append(paths, "/usr/lib64/libm.so.6")[0])
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, data, 0o777)); err != nil {
		t.Fatal(err)
	}
}

func TestANamedFileThatDoesNotLoadIsExplained(t *testing.T) {
	whole, dir := systemLibrary(t), t.TempDir()
	for name, data := range map[string][]byte{
		"empty": nil, "text": []byte("version 1"), "header": whole[:40], "half": whole[:len(whole)/2], "nearly": whole[:len(whole)-1],
		"zeros": append(bytes.Clone(whole[:4096]), make([]byte, len(whole)-4096)...),
	} {
		write(t, filepath.Join(dir, name), data)
	}
	if err := errors.Join(syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o666), os.Symlink("gone", filepath.Join(dir, "link"))); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for name, cause := range map[string]string{
		"./absent": "no such file", "absent.so": "no such file", "./text/lib": "no such file", "./link": "no such file", "./": "not a regular file",
		"./pipe": "not a regular file", "./empty": "damaged", "./text": "no shared library",
		"./header": "damaged", "./half": "damaged", "./nearly": "damaged", "./zeros": "damaged", "libc.so.6": "no function cbrt",
	} {
		l := trial(t, "")
		t.Setenv(l.Variable, name)
		_, err := l.Load()
		if err == nil || errors.Is(err, ErrAbsent) || len(l.Faults()) != 1 {
			t.Fatalf("%s gave %v, and the faults %v", name, err, l.Faults())
		}
		if text := err.Error(); !strings.Contains(text, "TDBENCH_TRIAL="+name) || !strings.Contains(text, cause) || strings.Contains(text, "`setup`") {
			t.Errorf("%s gave %v, want the variable and %q", name, err, cause)
		}
	}
}

func TestOnlyWhatIsPresentCanBeAFault(t *testing.T) {
	l := trial(t, "")
	if _, err := l.Load(); !errors.Is(err, ErrAbsent) || l.Faults() != nil {
		t.Errorf("with no library: %v, and the faults %v", err, l.Faults())
	}

	whole, site := systemLibrary(t), t.TempDir()
	l.System = append(l.System, "libm.so.6")
	write(t, filepath.Join(site, "box", "libtrial.so"), whole[:len(whole)/2])
	t.Setenv(SiteVariable, t.TempDir()+":"+site)
	if path, err := l.Load(); err != nil || path != "libm.so.6" || len(l.Faults()) != 1 {
		t.Fatalf("with a damaged one among Python's packages: %q, %v, and the faults %v", path, err, l.Faults())
	}
	if got := cbrt(27); got < 2.999 || got > 3.001 {
		t.Errorf("cbrt(27) = %v", got)
	}
}
