// Package highs solves linear and mixed-integer programs with the HiGHS shared
// library, which it calls without cgo.
package highs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/ebitengine/purego"
)

// PathVariable names the environment variable that holds the library's path.
// If it is set, no other place is searched.
const PathVariable = "TDBENCH_HIGHS"

// c holds the functions of HiGHS's C API, whose integers have 32 bits.
var c struct {
	create  func() uintptr
	destroy func(h uintptr)
	version func() string
	sizeInt func(h uintptr) int32

	setBool   func(h uintptr, name string, v int32) int32
	setInt    func(h uintptr, name string, v int32) int32
	setDouble func(h uintptr, name string, v float64) int32
	setString func(h uintptr, name, v string) int32

	addVars     func(h uintptr, n int32, lower, upper []float64) int32
	addRows     func(h uintptr, n int32, lower, upper []float64, nonzeros int32, starts, index []int32, value []float64) int32
	integrality func(h uintptr, col, kind int32) int32
	costs       func(h uintptr, n int32, set []int32, cost []float64) int32
	colBounds   func(h uintptr, n int32, set []int32, lower, upper []float64) int32
	rowBounds   func(h uintptr, n int32, set []int32, lower, upper []float64) int32

	setCallback   func(h, callback, data uintptr) int32
	startCallback func(h uintptr, kind int32) int32
	setSolution   func(h uintptr, n int32, index []int32, value []float64) int32
	run           func(h uintptr) int32
	clearSolver   func(h uintptr) int32
	zeroClocks    func(h uintptr) int32

	status     func(h uintptr) int32
	solution   func(h uintptr, col, colDual, row, rowDual []float64) int32
	intInfo    func(h uintptr, name string, v *int32) int32
	int64Info  func(h uintptr, name string, v *int64) int32
	doubleInfo func(h uintptr, name string, v *float64) int32
}

var (
	loadMu     sync.Mutex
	loadedFrom string
)

// Load finds the library in $TDBENCH_HIGHS, the user's cache folder or the
// system, and returns where. It must have succeeded before New or Version is
// called.
func Load() (path string, err error) {
	loadMu.Lock()
	defer loadMu.Unlock()
	if loadedFrom != "" {
		return loadedFrom, nil
	}
	var errs []error
	for _, path := range candidates() {
		if err := bind(path); err != nil {
			errs = append(errs, err)
			continue
		}
		loadedFrom = path
		return path, nil
	}
	return "", fmt.Errorf("cannot load HiGHS: %w", errors.Join(errs...))
}

// Version returns the loaded library's version.
func Version() string { return c.version() }

func candidates() []string {
	if path := os.Getenv(PathVariable); path != "" {
		return []string{path}
	}
	var paths []string
	if dir, err := cacheDir(); err == nil {
		paths = append(paths, filepath.Join(dir, libraryName()))
	}
	paths = append(paths, libraryName())
	if runtime.GOOS == "linux" {
		paths = append(paths, libraryName()+".1")
	}
	return paths
}

func cacheDir() (string, error) {
	dir, err := os.UserCacheDir()
	return filepath.Join(dir, "tdbench", "highs-"+pinnedVersion), err
}

func libraryName() string {
	switch runtime.GOOS {
	case "darwin":
		return "libhighs.dylib"
	case "windows":
		return "highs.dll"
	}
	return "libhighs.so"
}

func bind(path string) (err error) {
	lib, err := open(path)
	if err != nil {
		return err
	}
	// purego panics on a missing symbol.
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%s is not a usable HiGHS: %v", path, r)
		}
	}()
	for name, f := range map[string]any{
		"create": &c.create, "destroy": &c.destroy, "version": &c.version, "getSizeofHighsInt": &c.sizeInt,
		"setBoolOptionValue": &c.setBool, "setIntOptionValue": &c.setInt, "setDoubleOptionValue": &c.setDouble,
		"setStringOptionValue": &c.setString, "addVars": &c.addVars, "addRows": &c.addRows, "changeColIntegrality": &c.integrality,
		"changeColsCostBySet": &c.costs, "changeColsBoundsBySet": &c.colBounds, "changeRowsBoundsBySet": &c.rowBounds,
		"setCallback": &c.setCallback, "startCallback": &c.startCallback, "setSparseSolution": &c.setSolution,
		"run": &c.run, "clearSolver": &c.clearSolver, "zeroAllClocks": &c.zeroClocks,
		"getModelStatus": &c.status, "getSolution": &c.solution,
		"getIntInfoValue": &c.intInfo, "getInt64InfoValue": &c.int64Info, "getDoubleInfoValue": &c.doubleInfo,
	} {
		purego.RegisterLibFunc(f, lib, "Highs_"+name)
	}
	h := c.create()
	defer c.destroy(h)
	if size := c.sizeInt(h); size != 4 {
		return fmt.Errorf("%s was built with %d-byte integers, and tdbench needs 4", path, size)
	}
	return nil
}
