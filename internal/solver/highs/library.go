// Package highs solves linear and mixed-integer programs with the HiGHS shared
// library, which it calls without cgo.
package highs

import (
	"fmt"
	"runtime"

	"github.com/tdbench/tdbench/internal/data/native"
)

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
	callbackItem  func(data uintptr, name string) *float64
	startCallback func(h uintptr, kind int32) int32
	setSolution   func(h uintptr, n int32, index []int32, value []float64) int32
	basis         func(h uintptr, col, row []int32) int32
	setBasis      func(h uintptr, col, row []int32) int32
	run           func(h uintptr) int32
	clearSolver   func(h uintptr) int32
	zeroClocks    func(h uintptr) int32

	status     func(h uintptr) int32
	solution   func(h uintptr, col, colDual, row, rowDual []float64) int32
	intInfo    func(h uintptr, name string, v *int32) int32
	int64Info  func(h uintptr, name string, v *int64) int32
	doubleInfo func(h uintptr, name string, v *float64) int32
}

// Library is HiGHS's. It must have loaded before New or Version is called.
var Library = &native.Library{
	Name: "HiGHS", Variable: "TDBENCH_HIGHS", Setup: "tdbench setup", System: systemNames[runtime.GOOS],
	Package: "highsbox", Version: "1.15.1",
	Licences: map[string]string{"LICENSE.txt": "HIGHS/LICENSE.txt"},
	Wheels: map[string]native.Wheel{
		"linux/amd64":   wheel("manylinux2014_x86_64", "lib/libhighs.so", "17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28"),
		"linux/arm64":   wheel("manylinux2014_aarch64", "lib/libhighs.so", "d1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3"),
		"darwin/amd64":  wheel("macosx_10_13_x86_64", "lib/libhighs.dylib", "bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500"),
		"darwin/arm64":  wheel("macosx_11_0_arm64", "lib/libhighs.dylib", "69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318"),
		"windows/amd64": wheel("win_amd64", "bin/highs.dll", "03f230716dca09dc1cb36454887f6f24df3d4459f9a5668ca71bcb1d603106e7"),
	},
	Functions: map[string]any{
		"Highs_create": &c.create, "Highs_destroy": &c.destroy, "Highs_version": &c.version, "Highs_getSizeofHighsInt": &c.sizeInt,
		"Highs_setBoolOptionValue": &c.setBool, "Highs_setIntOptionValue": &c.setInt, "Highs_setDoubleOptionValue": &c.setDouble,
		"Highs_setStringOptionValue": &c.setString, "Highs_addVars": &c.addVars, "Highs_addRows": &c.addRows, "Highs_changeColIntegrality": &c.integrality,
		"Highs_changeColsCostBySet": &c.costs, "Highs_changeColsBoundsBySet": &c.colBounds, "Highs_changeRowsBoundsBySet": &c.rowBounds,
		"Highs_setCallback": &c.setCallback, "Highs_startCallback": &c.startCallback, "Highs_setSparseSolution": &c.setSolution,
		"Highs_getBasis": &c.basis, "Highs_setBasis": &c.setBasis, "Highs_getCallbackDataOutItem": &c.callbackItem,
		"Highs_run": &c.run, "Highs_clearSolver": &c.clearSolver, "Highs_zeroAllClocks": &c.zeroClocks,
		"Highs_getModelStatus": &c.status, "Highs_getSolution": &c.solution,
		"Highs_getIntInfoValue": &c.intInfo, "Highs_getInt64InfoValue": &c.int64Info, "Highs_getDoubleInfoValue": &c.doubleInfo,
	},
	Verify: func() error {
		h := c.create()
		defer c.destroy(h)
		if size := c.sizeInt(h); size != 4 {
			return fmt.Errorf("it was built with %d-byte integers, and tdbench needs 4", size)
		}
		return nil
	},
}

var systemNames = map[string][]string{
	"linux": {"libhighs.so", "libhighs.so.1"}, "darwin": {"libhighs.dylib"}, "windows": {"highs.dll"},
}

func wheel(platform, file, sha256 string) native.Wheel {
	return native.Wheel{Platform: platform, SHA256: sha256, Files: []string{"highsbox/highs_dist/" + file}}
}

// Version returns the loaded library's version.
func Version() string { return c.version() }
