package ipopt

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// useOneThread keeps the numbers from depending on the machine's cores. Windows does
// not look for a symbol in the libraries that Ipopt needs, so OpenBLAS is asked by name.
func useOneThread() error {
	for _, name := range []string{"libcasadi-tp-openblas.dll", "libopenblas.dll", "openblas.dll"} {
		var blas windows.Handle
		if windows.GetModuleHandleEx(windows.GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT, windows.StringToUTF16Ptr(name), &blas) != nil {
			continue // it is not loaded
		}
		setThreads, err := windows.GetProcAddress(blas, "openblas_set_num_threads")
		if err != nil {
			return err
		}
		_, _, _ = syscall.SyscallN(setThreads, 1) // it returns nothing
	}
	return nil
}
