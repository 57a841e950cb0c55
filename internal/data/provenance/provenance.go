// Package provenance describes the running program and the machine under it.
package provenance

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/klauspost/cpuid/v2"

	"github.com/tdbench/tdbench/internal/data/result"
)

const module = "github.com/tdbench/tdbench"

// release is the version of a build from a clone.
const release = "0.4.0"

// A build may set commit with the linker's -X, where Go cannot stamp it itself.
var commit string

// Version returns tdbench's version, also when it is part of another module's
// program.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Replace == nil && m.Version != "" && m.Version != "(devel)" && !strings.HasPrefix(m.Version, "v0.0.0-") {
				return m.Version
			}
		}
	}
	return release
}

// Commit returns the revision of the main module, with "-dirty" if it had
// uncommitted changes, or "unknown".
func Commit() string {
	if commit != "" {
		return commit
	}
	revision, suffix := "unknown", ""
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			switch {
			case s.Key == "vcs.revision":
				revision = s.Value
			case s.Key == "vcs.modified" && s.Value == "true":
				suffix = "-dirty"
			}
		}
	}
	return revision + suffix
}

// Executable returns a path to the running program. On Linux it stays valid
// when the program is rebuilt while it runs.
func Executable() (string, error) {
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil && runtime.GOOS == "linux" {
		return self, nil
	}
	return os.Executable()
}

// Digest returns the SHA-256 of the running program, which stands for the code
// of all its methods and solvers.
func Digest() (string, error) { return digest() }

var digest = sync.OnceValues(func() (string, error) {
	path, err := Executable()
	if err != nil {
		return "", err
	}
	f, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("reading the running program: %w", err)
	}
	defer func() { _ = f.Close() }()
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil {
		return "", fmt.Errorf("reading the running program: %w", err)
	}
	return hex.EncodeToString(h.Sum(nil)), nil
})

// Machine describes this machine, as used by a run with so many threads.
func Machine(threads int) result.Machine {
	cpu := strings.TrimSpace(cpuid.CPU.BrandName)
	if cpu == "" {
		cpu = "unknown " + runtime.GOARCH
	}
	return result.Machine{CPU: cpu, Threads: threads, Platform: runtime.GOOS + "/" + runtime.GOARCH}
}

// GoVersion returns the version of Go that built the program.
func GoVersion() string { return runtime.Version() }
