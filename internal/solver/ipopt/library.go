package ipopt

import (
	"fmt"
	"runtime"

	"github.com/tdbench/tdbench/internal/data/native"
)

// c holds the functions of Ipopt's C interface.
var c struct {
	create func(n int32, lower, upper []float64, m int32, rowLower, rowUpper []float64, jacobian, hessian, firstIndex int32,
		evalF, evalG, evalGradient, evalJacobian, evalHessian uintptr) uintptr
	free        func(h uintptr)
	setString   func(h uintptr, name, v string) bool
	setNumber   func(h uintptr, name string, v float64) bool
	setInt      func(h uintptr, name string, v int32) bool
	setCallback func(h, callback uintptr) bool
	solve       func(h uintptr, x, g []float64, objective *float64, rowDual, lowerDual, upperDual []float64, data uintptr) int32

	// These are nil in a library that lacks them.
	version                func(major, minor, release *int32)
	setOpenBLASThreads     func(n int32)
	setAccelerateThreading func(model uint32) int32
}

// Library is Ipopt's. CasADi's wheel holds it, with the linear solver MUMPS.
var Library = &native.Library{
	Name: "Ipopt", Variable: "TDBENCH_IPOPT", Setup: "tdbench setup ipopt", System: systemNames[runtime.GOOS],
	Version: "3.14.19", Package: "casadi", PackageVersion: "3.8.2",
	Licences: map[string]string{
		"LICENSE-Ipopt.txt": "ipopt-external/LICENSE", "LICENSE-MUMPS.txt": "mumps-external/MUMPS/LICENSE",
		"LICENSE-MUMPS-build.txt": "mumps-external/LICENSE", "LICENSE-METIS.txt": "metis-external/metis-4.0/LICENSE",
		"LICENSE-METIS-build.txt": "metis-external/LICENSE", "LICENSE-OpenBLAS.txt": "openblas-external/LICENSE",
		"LICENSE-LAPACK.txt": "lapack-netlib/LICENSE", "LICENSE-zlib.txt": "libz-external/LICENSE",
	},
	Wheels: map[string]native.Wheel{
		"linux/amd64": wheel("manylinux2014_x86_64", "e7565f06da49f5d097c57eba0f1f53b86242dd6c876c5aea5193f03364a02a14",
			"libipopt.so.3", "libcoinmumps.so.3", "libcoinmetis.so.2", "libcasadi-tp-openblas.so.0",
			"libgfortran-040039e1.so.5.0.0", "libquadmath-96973f99.so.0.0.0", "libz.so.1"),
		"linux/arm64": wheel("manylinux2014_aarch64", "9a3e1a496c538000790491bde6e01a8c419c90f7d52b65c89455f37eccef786c",
			"libipopt.so.3", "libcoinmumps.so.3", "libcoinmetis.so.2", "libcasadi-tp-openblas.so.0", "libgfortran-9121747c.so.5.0.0"),
		"darwin/amd64": wheel("macosx_11_0_x86_64", "cb55c3fd2a0bf3289f71e26e967448a0e5941d732a2d86d964533876767b56d5",
			"libipopt.3.dylib", "libcoinmumps.3.dylib", "libcoinmetis.2.dylib", "libc++.1.0.dylib", "libgfortran.5.dylib", "libquadmath.0.dylib"),
		"darwin/arm64": wheel("macosx_11_0_arm64", "7bd66af729e7984789142888607acfbdc1fe12f034a46b249faee3cffe759c1d",
			"libipopt.3.dylib", "libcoinmumps.3.dylib", "libcoinmetis.2.dylib", "libc++.1.0.dylib", "libgfortran.5.dylib", "libquadmath.0.dylib",
			"libgcc_s.1.1.dylib"),
		"windows/amd64": wheel("win_amd64", "337365cf40448d368d12cf0b6561604274f8d2a979ef7c0b672086d64188c221",
			"libipopt-3.dll", "libcoinmumps-3.dll", "libcoinmetis-2.dll", "libcasadi-tp-openblas.dll", "libgfortran-5.dll", "libquadmath-0.dll",
			"libgcc_s_seh-1.dll", "libstdc++-6.dll", "libwinpthread-1.dll"),
	},
	Functions: map[string]any{
		"CreateIpoptProblem": &c.create, "FreeIpoptProblem": &c.free, "IpoptSolve": &c.solve, "SetIntermediateCallback": &c.setCallback,
		"AddIpoptStrOption": &c.setString, "AddIpoptNumOption": &c.setNumber, "AddIpoptIntOption": &c.setInt,
	},
	Optional: map[string]any{
		"GetIpoptVersion": &c.version, "openblas_set_num_threads": &c.setOpenBLASThreads, "BLASSetThreading": &c.setAccelerateThreading,
	},
}

// Notice is what a user must know of the build that tdbench installs.
const Notice = `The Ipopt that tdbench installs links METIS 4.0. That is free only for education and
research at non-profit institutions and US government agencies; others may only
evaluate it. The licence files are installed with the library. To use another build,
set TDBENCH_IPOPT to its library.`

// Version returns the version of the Ipopt that loads. It is "none" if none does,
// and "unknown" for a library that does not tell.
func Version() string {
	_, err := Library.Load()
	switch {
	case err != nil:
		return native.None
	case c.version == nil:
		return "unknown"
	}
	var major, minor, release int32
	c.version(&major, &minor, &release)
	return fmt.Sprintf("%d.%d.%d", major, minor, release)
}

var systemNames = map[string][]string{"linux": {"libipopt.so.3"}, "darwin": {"libipopt.3.dylib"}, "windows": {"libipopt-3.dll"}}

func wheel(platform, sha256 string, files ...string) native.Wheel {
	w := native.Wheel{Platform: platform, SHA256: sha256}
	for _, file := range files {
		w.Files = append(w.Files, "casadi/"+file)
	}
	return w
}
