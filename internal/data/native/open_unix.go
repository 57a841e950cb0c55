//go:build unix

package native

import (
	"path/filepath"
	"runtime"
	"strings"

	"github.com/ebitengine/purego"
)

func open(path string) (uintptr, error) {
	handle, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil && filepath.Base(path) == path && notFound(path, err.Error()) {
		return 0, errNoFile
	}
	return handle, err
}

// notFound tells from the loader's message whether the library itself is
// missing, as against one that it needs.
func notFound(name, message string) bool {
	if runtime.GOOS == "darwin" {
		// It lists the places that it tried, each with its reason in brackets.
		return strings.Count(message, "' (") == strings.Count(message, "' (no such file")+strings.Count(message, "' (relative path")
	}
	return strings.Contains(message, name+": ") && strings.Contains(message, "No such file")
}

func symbol(handle uintptr, name string) (uintptr, error) { return purego.Dlsym(handle, name) }

func release(handle uintptr) { _ = purego.Dlclose(handle) }
