//go:build unix

package ipopt

import (
	"os"
	"runtime"
)

// singleThreaded is Accelerate's BLAS_THREADING_SINGLE_THREADED.
const singleThreaded = 1

// useOneThread keeps the numbers from depending on the machine's cores. Ipopt's BLAS
// is OpenBLAS on Linux and Accelerate on macOS, which has a call for this from version 15.
func useOneThread() error {
	switch {
	case c.setOpenBLASThreads != nil:
		c.setOpenBLASThreads(1)
	case c.setAccelerateThreading != nil:
		c.setAccelerateThreading(singleThreaded)
	case runtime.GOOS == "darwin":
		return os.Setenv("VECLIB_MAXIMUM_THREADS", "1")
	}
	return nil
}
